/** The targets as a Markdown table, padded so that it reads well in a terminal too. */
import { counted } from "../../src/harness/format.ts";
import { table } from "../../src/harness/table.ts";
import { style } from "../../src/harness/terminal.ts";
import { formatRatio } from "../report/ratio_text.ts";
import type { Result } from "../results/format.ts";
import { formatBriefly, formatQuantity } from "../results/quantity.ts";
import { meanScoresOf, scoresOf } from "./score.ts";
import type { Figure, MeanScore, Score } from "./score.ts";

const HEADER = ["Work", "Quiesce", "Against", "Ratio", "Target", "Verdict"];

/** The table and its totals, or nothing if no target was measured. */
export function renderTargets(result: Result): string {
  // Without --peers, a target that needs a peer is left out, not listed as "not measured".
  const scores = scoresOf(result).filter(({ verdict }) =>
    verdict !== "not measured" || result.settings.peers
  );
  if (scores.length === 0) return "";
  const means = meanScoresOf(result);
  const rows = [
    HEADER,
    HEADER.map(() => "---"),
    ...scores.flatMap((score) => [
      rowOf(score),
      ...means.filter(({ target }) => target.of.at(-1) === score.target).map(
        meanRowOf,
      ),
    ]),
  ];
  const count = (verdict: Score["verdict"]) =>
    [...scores, ...means].filter((score) => score.verdict === verdict).length;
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
  return [
    target.work,
    brief(ours),
    [target.against?.name, against && brief(against)].filter(Boolean).join(
      ": ",
    ),
    against ? formatRatio({ value: value!, interval }) : "",
    goal === undefined ? "" : `${sign} ${bound}`,
    verdictCell(verdict),
  ];
}

function meanRowOf({ target, value, goal, verdict }: MeanScore): string[] {
  const bound = goal === undefined ? "" : `≥ ${goal}×`;
  const { name } = target.of[0].against!;
  return [
    target.work,
    "",
    name,
    formatRatio({ value }),
    bound,
    verdictCell(verdict),
  ];
}

function verdictCell(verdict: Score["verdict"]): string {
  const paint = { met: style.green, missed: style.red }[verdict as string];
  return verdict === "no target" ? "" : paint?.(verdict) ?? verdict;
}
