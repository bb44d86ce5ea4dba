/** The table that opens a comparison: a row for each primitive. */
import { counted } from "../../src/harness/format.ts";
import type { Comparison, Pair } from "../compare/comparison.ts";
import {
  type PrimitiveSummary,
  summarizePrimitives,
} from "../compare/primitives.ts";
import { verdictOf } from "../compare/ratio.ts";
import { caseName, metricName } from "../results/names.ts";
import { formatBriefly } from "../results/quantity.ts";
import { summarize } from "../results/summary.ts";
import { formatRatio, toneOf, verdictText } from "./ratio_text.ts";
import type { Row, Section } from "./section.ts";

/** With several comparisons, each has a group of rows. */
export function summarySection(comparisons: readonly Comparison[]): Section {
  const title = "Summary";
  const isOne = comparisons.length === 1;
  const groups = comparisons.map((comparison) => ({
    name: isOne
      ? undefined
      : `A: ${comparison.base.label}; B: ${comparison.other.label}`,
    rows: summarizePrimitives(comparison).map(rowOf),
  })).filter(({ rows }) => rows.length > 0);
  if (groups.length === 0) {
    return { title, note: "These runs have no work of ours in common." };
  }
  const [{ base, other }] = comparisons;
  const [a, b] = isOne ? [base.label, other.label] : ["A", "B"];
  return {
    title: isOne ? `${title}: ${b} against ${a}` : title,
    table: {
      header: ["Primitive", "Measured by", a, b, "Ratio", "Verdict"],
      align: ["left", "left", "right", "right", "right", "left"],
      groups,
    },
  };
}

/** The verdict of the headline, and how many other measurements differ clearly. */
export function summaryVerdict(
  { headline, others, failedIn }: PrimitiveSummary,
): string {
  if (failedIn.length > 0 || headline === undefined) {
    return `failed in ${failedIn.join(" and ")}`;
  }
  const textOf = ({ ratio, series }: Pair) => verdictText(ratio, series.metric);
  const clear = others
    .filter(({ ratio }) => verdictOf(ratio) !== "no clear difference");
  const counts = [...Map.groupBy(clear, textOf)]
    .map(([verdict, { length }]) => `${length} ${verdict}`);
  return textOf(headline) +
    (clear.length > 0
      ? ` (of ${others.length} more: ${counts.join(", ")})`
      : "");
}

function rowOf(summary: PrimitiveSummary): Row {
  const { primitive, headline, failedIn } = summary;
  const figures = headline ? figuresOf(headline) : ["", "", "", ""];
  return {
    cells: [primitive, ...figures, summaryVerdict(summary)],
    tone: failedIn.length > 0 ? "bad" : toneOf(headline!.ratio),
  };
}

function figuresOf({ series, base, other, ratio }: Pair): string[] {
  const { metric } = series;
  const work = [
    caseName(series),
    ...metric.percentile === undefined ? [] : [metricName(metric)],
    counted(base.threads, "thread"),
  ];
  return [
    work.join(", "),
    ...[base, other].map((point) =>
      formatBriefly(summarize(point).median, metric.unit)
    ),
    formatRatio(ratio),
  ];
}
