/** The sections of a report that hold figures. */

import type { Comparison } from "../compare/comparison.ts";
import {
  type Curve,
  curvesOf,
  MIN_GAIN,
} from "../compare/throughput_curves.ts";
import { CONFIDENCE } from "../compare/ratio.ts";
import { fitUsl, type UslFit } from "../compare/usl.ts";
import type { Point, Result, Series } from "../results/format.ts";
import { entryName, seriesName } from "../results/names.ts";
import {
  fittingUnit,
  formatNumber,
  formatQuantity,
} from "../results/quantity.ts";
import { scalingOf, summarize } from "../results/summary.ts";
import { groupBy } from "./group_by.ts";
import type { Section } from "./section.ts";
import {
  formatFactor,
  formatRange,
  toneOf,
  verdictText,
} from "./ratio_text.ts";

const OVERSUBSCRIBED = "* means more threads than usable cores.";

const FACTS: Record<string, (result: Result) => string | number | null> = {
  "CPU": ({ machine }) => machine.cpu,
  "Architecture": ({ machine }) => machine.architecture,
  "Physical cores": ({ machine }) => machine.physicalCores,
  "Logical cores": ({ machine }) => machine.logicalCores,
  "Usable cores": ({ machine }) => machine.usableCores,
  "Memory": ({ machine }) =>
    machine.memoryBytes ? formatQuantity(machine.memoryBytes, "bytes") : null,
  "System": ({ machine }) => `${machine.os} ${machine.osRelease}`.trim(),
  "Runtime": ({ software }) => `${software.runtime} ${software.runtimeVersion}`,
  "Quiesce": ({ software }) => software.libraryVersion,
  "Load before": ({ machine }) => machine.load,
  "Started": ({ startedAt }) => inUtc(startedAt),
};

/** The machines side by side. */
export function machinesSection(results: readonly Result[]): Section {
  const rows = Object.entries(FACTS).map(([name, of]) => ({
    cells: [name, ...results.map((result) => String(of(result) ?? "unknown"))],
  }));
  return {
    title: (results.length > 1 ? "Machines" : "Machine") +
      (results[0].stress ? ", stress" : ""),
    table: {
      header: ["", ...results.map(({ label }) => label)],
      align: [],
      groups: [{ rows }],
    },
  };
}

/** Every ratio of one run to the first, with its interval and verdict. */
export function ratiosSection(
  { base, other, isPaired, pairs }: Comparison,
): Section {
  const title = `${other.label} against ${base.label}`;
  if (pairs.length === 0) {
    return { title, note: "These runs have no work in common." };
  }
  const groups = Map.groupBy(pairs, ({ series }) => series).entries().map(
    ([series, pairs]) => {
      const { name, show } = scaleFor(
        series,
        pairs.flatMap(({ base, other }) => [base, other]),
      );
      const rows = pairs.map(({ base, other, ratio, oversubscribed }) => ({
        cells: [
          threadsText(base.threads, oversubscribed),
          show(summarize(base).median),
          show(summarize(other).median),
          formatNumber(ratio.value),
          ratio.interval ? formatRange(ratio.interval) : "",
          verdictText(ratio, series.metric),
        ],
        tone: toneOf(ratio),
      }));
      return { name, rows };
    },
  ).toArray();
  return {
    title,
    note:
      `A ratio above 1 favours ${other.label}, also where less is better. ` +
      (isPaired
        ? "It comes from samples taken in turns, not from the two medians. "
        : "") +
      OVERSUBSCRIBED,
    table: {
      header: [
        "Threads",
        base.label,
        other.label,
        "Ratio",
        `${CONFIDENCE * 100}% interval`,
        "Verdict",
      ],
      align: ["right", "right", "right", "right", "right", "left"],
      groups,
    },
  };
}

/** Every median of a run that has no other to be compared with. */
export function mediansSection(result: Result): Section {
  const groups = result.series.map((series) => {
    const { name, show } = scaleFor(series, series.points);
    const rows = scalingOf(series, result.machine).map((point) => ({
      cells: [
        threadsText(point.threads, point.oversubscribed),
        show(point.median),
        formatRange(point, show),
      ],
    }));
    return { name, rows };
  });
  return {
    title: `Medians of ${result.label}`,
    note:
      `The spread runs from the lowest to the highest process. ${OVERSUBSCRIBED}`,
    table: {
      header: ["Threads", "Median", "Spread"],
      align: ["right", "right", "right"],
      groups,
    },
  };
}

/** Where each curve stops rising, and what the Universal Scalability Law makes of it. */
export function scalingSections(results: readonly Result[]): Section[] {
  const curves = results.flatMap((result) =>
    curvesOf(result).map((curve) => ({
      ...curve,
      label: result.label,
      fit: fitUsl(
        curve.points.filter((point) => !point.oversubscribed),
        result.machine,
      ),
    }))
  );
  if (curves.length === 0) return [];
  const anyFit = curves.some(({ fit }) => !("whyNot" in fit));
  const header = ["Run", "Stops at", "Speed-up"]
    .concat(anyFit ? ["Contention σ", "Coherency κ", "Predicted peak"] : []);
  const groups = groupBy(curves, ({ series }) => seriesName(series)).map((
    group,
  ) => ({
    name: seriesName(group[0].series),
    rows: group.map((curve) => ({
      cells: [
        curve.label,
        ...kneeCells(curve),
        ...(anyFit ? fitCells(curve.fit) : []),
      ],
    })),
  }));
  const refusals = curves.flatMap(({ label, fit }) =>
    "whyNot" in fit
      ? `No Universal Scalability Law fit for ${label}: ${fit.whyNot}.`
      : []
  );
  return [{
    title: "Scaling",
    note:
      `A curve stops at the thread count beyond which it gains ${
        MIN_GAIN * 100
      }% or less. ` +
      `Speed-up is against the fewest threads measured. ${OVERSUBSCRIBED}`,
    table: {
      header,
      align: header.map((_, column) => column ? "right" : "left"),
      groups,
    },
    items: [...new Set(refusals)],
  }];
}

/** What was skipped, what was left out of the comparisons, and what differs between the runs. */
export function caveatSections(
  results: readonly Result[],
  comparisons: readonly Comparison[],
): Section[] {
  const skipped = results.flatMap(({ label, skipped }) =>
    groupBy(skipped, ({ subject, reason }) => [subject, reason]).map((
      [first, ...more],
    ) =>
      `${label}: ${entryName(first)}${
        more.length ? ` and ${more.length} more` : ""
      }: ${first.reason}`
    )
  );
  return [
    ...comparisons.flatMap(({ base, other, notCompared, differences }) => [
      {
        title: `Not compared between ${base.label} and ${other.label}`,
        items: notCompared,
      },
      {
        title: `What differs from ${base.label} to ${other.label}`,
        items: differences,
      },
    ]),
    { title: "Skipped", items: skipped },
  ].filter(({ items }) => items.length > 0);
}

function kneeCells({ knee, points }: Curve): string[] {
  const count = threadsText(knee.threads, knee.oversubscribed);
  return [
    knee === points.at(-1) ? `≥ ${count}` : count,
    formatFactor(knee.speedup),
  ];
}

function fitCells(fit: UslFit | { whyNot: string }): string[] {
  if ("whyNot" in fit) return ["", "", "no fit"];
  const peak = Math.round(fit.peakThreads);
  return [
    formatNumber(fit.contention),
    formatNumber(fit.coherency),
    peak === Infinity
      ? "none"
      : `${peak}${peak > fit.maxThreads ? " (extrapolated)" : ""}`,
  ];
}

/** One unit for all rows of a series, named once above them. */
function scaleFor(series: Series, points: Point[]) {
  const top = points.reduce(
    (most, point) => Math.max(most, summarize(point).median),
    0,
  );
  const unit = fittingUnit(top, series.metric.unit);
  return {
    name: `${seriesName(series)} in ${unit.name}`,
    show: (value: number) => formatNumber(value / unit.size),
  };
}

function threadsText(threads: number, oversubscribed: boolean): string {
  return `${oversubscribed ? "*" : ""}${threads}`;
}

/** PowerShell rewrites a time in the local zone when it saves JSON. */
function inUtc(time: string): string {
  return new Date(time).toJSON()?.replace(/T(\d\d:\d\d).*/, " $1 UTC") ?? time;
}
