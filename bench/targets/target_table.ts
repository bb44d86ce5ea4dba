/** The targets as a Markdown table, padded so that it reads well in a terminal too. */
import { counted } from "../../src/harness/format.ts";
import { table } from "../../src/harness/table.ts";
import { style } from "../../src/harness/terminal.ts";
import { formatRatio } from "../report/ratio_text.ts";
import type { Result } from "../results/format.ts";
import { formatBriefly, formatQuantity } from "../results/quantity.ts";
import { type Figure, type Score, scoresOf } from "./score.ts";

const HEADER = ["Work", "Quiesce", "Against", "Ratio", "Target", "Verdict"];

/** The table and its totals, or nothing if no target was measured. */
export function renderTargets(result: Result): string {
  // Without --peers, a target that needs a peer is left out, not listed as "not measured".
  const scores = scoresOf(result).filter(({ verdict }) =>
    verdict !== "not measured" || result.settings.peers
  );
  if (scores.length === 0) return "";
  const rows = [HEADER, HEADER.map(() => "---"), ...scores.map(rowOf)];
  const count = (verdict: Score["verdict"]) =>
    scores.filter((score) => score.verdict === verdict).length;
  const gaps = count("not measured");
  return [
    table(rows.map((row) => [...row.map((cell) => `| ${cell}`), "|"])),
    "",
    `${counted(count("met"), "target")} met, ${count("missed")} missed` +
    `${gaps > 0 ? `, ${gaps} not measured` : ""}.`,
    ...result.settings.quick
      ? ["The samples of --quick are too short to trust these verdicts."]
      : [],
  ].join("\n");
}

function rowOf(
  { target, ours, against, value, interval, goal, verdict }: Score,
): string[] {
  const sign = target.atLeast === undefined ? "≤" : "≥";
  const bound = target.against
    ? `${goal}×`
    : formatQuantity(goal ?? 0, ours.unit);
  const brief = ({ median, unit }: Figure) => formatBriefly(median, unit);
  const paint = { met: style.green, missed: style.red }[verdict as string];
  return [
    target.work,
    brief(ours),
    [target.against?.name, against && brief(against)].filter(Boolean).join(
      ": ",
    ),
    against ? formatRatio({ value: value!, interval }) : "",
    goal === undefined ? "" : `${sign} ${bound}`,
    verdict === "no target" ? "" : paint?.(verdict) ?? verdict,
  ];
}
