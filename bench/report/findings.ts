/** The few sentences that answer: which is faster, is that real, and where does it stop scaling? */

import { counted } from "../../src/harness/format.ts";
import { signOfLoad } from "../../src/harness/results/machine.ts";
import type { Comparison, Pair } from "../compare/comparison.ts";
import { curvesOf } from "../compare/throughput_curves.ts";
import { CONFIDENCE, MIN_PROCESSES, verdictOf } from "../compare/ratio.ts";
import type { Result } from "../results/format.ts";
import { median } from "../results/median.ts";
import { caseName, isOurs, metricName } from "../results/names.ts";
import { scenariosFinding } from "./scenarios.ts";
import type { Section } from "./section.ts";
import { formatFactor, isSpeed } from "./ratio_text.ts";

/** The findings on our own code. Peers and the bare machine appear only in charts and tables. */
export function findingsSection(
  results: readonly Result[],
  comparisons: readonly Comparison[],
): Section {
  return {
    title: "Findings",
    items: [
      ...results.flatMap(scenariosFinding),
      ...comparisons.map(whichIsFaster),
      ...results.flatMap(howItScales),
      ...results.flatMap(warnings),
    ],
  };
}

function whichIsFaster({ base, other, pairs }: Comparison): string {
  const speeds = pairs.filter(({ series }) =>
    isOurs(series) && isSpeed(series.metric)
  );
  if (speeds.length === 0) {
    return `${other.label} and ${base.label} have no speed measurement of ours in common.`;
  }
  const typical = `the median ratio is ${
    formatFactor(median(speeds.map(({ ratio }) => ratio.value)))
  }`;
  const judged = speeds.filter(({ ratio }) => ratio.interval).sort((a, b) =>
    a.ratio.value - b.ratio.value
  );
  if (judged.length === 0) {
    return `For ${other.label} against ${base.label} ${typical}. ` +
      "Whether that is real cannot be told: " + (other.stress
        ? `give stress a --duration that allows ${MIN_PROCESSES} rounds or more.`
        : `run bench with --processes ${MIN_PROCESSES} or more.`);
  }
  const [faster, slower] = ["faster", "slower"].map((verdict) =>
    judged.filter(({ ratio }) => verdictOf(ratio) === verdict)
  );
  const clear = faster.length + slower.length;
  const total = counted(judged.length, "measurement") +
    (judged.length < speeds.length
      ? ` (${speeds.length - judged.length} more had too few processes)`
      : "");
  if (clear === 0) {
    return `${other.label} shows no clear difference from ${base.label} in ${total}; ${typical}.`;
  }
  const [most, fewest] = Object.entries({ faster, slower }).sort((
    [, a],
    [, b],
  ) => b.length - a.length);
  const summary = [
    `${other.label} is ${most[0]} than ${base.label} in ${
      most[1].length
    } of ${total}`,
    fewest[1].length > 0 && `${fewest[0]} in ${fewest[1].length}`,
    clear < judged.length &&
    `with no clear difference in ${judged.length - clear}`,
  ].filter(Boolean).join(", ") + `; ${typical}.`;
  if (clear <= judged.length * (1 - CONFIDENCE)) {
    return `${summary} Chance alone may cause that many.`;
  }
  return summary + extreme("gain", faster.at(-1)) + extreme("loss", slower[0]);
}

function extreme(kind: string, pair: Pair | undefined): string {
  if (pair === undefined) return "";
  const { series, base, ratio } = pair;
  return ` Its largest ${kind} is in “${caseName(series)}” (${
    metricName(series.metric)
  }, ` +
    `${counted(base.threads, "thread")}): ${formatFactor(ratio.value)}.`;
}

function howItScales(result: Result): string[] {
  const curves = curvesOf(result).filter(({ series }) => isOurs(series))
    .sort((a, b) => b.knee.speedup - a.knee.speedup);
  if (curves.length === 0) return [];
  const where = `On ${result.label} (${
    counted(result.machine.usableCores, "usable core")
  })`;
  const flat = curves.filter(({ knee, points }) => knee === points[0]).length;
  if (flat === curves.length) {
    return [`${where} no curve gains from more threads.`];
  }
  const [{ series, knee, points }] = curves;
  const end = knee.oversubscribed
    ? "which is oversubscribed"
    : knee.threads === result.machine.usableCores
    ? "one for each core"
    : knee === points.at(-1)
    ? "the most measured"
    : "where it stops";
  return [
    `${where} “${caseName(series)}” scales best: ${
      formatFactor(knee.speedup)
    } from ${points[0].threads} ` +
    `to ${knee.threads} threads, ${end}.` +
    (flat > 0
      ? ` More threads gain nothing in ${flat} of ${curves.length} curves.`
      : ""),
  ];
}

function warnings({ label, complete, series, machine }: Result): string[] {
  const load = signOfLoad(machine);
  return [
    series.length === 0 ? `${label} holds no measurements.` : [],
    complete ? [] : `${label} did not finish, and holds only part of its work.`,
    load === undefined
      ? []
      : `${label} began on a busy machine (${load}), which may have slowed it.`,
  ].flat();
}
