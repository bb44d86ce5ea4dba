/** The report for a spreadsheet. It is one table, so the summary is printed apart from the rest. */

import { printable } from "../../src/harness/terminal.ts";
import { compareAll, type Comparison } from "../compare/comparison.ts";
import { summarizePrimitives } from "../compare/primitives.ts";
import type { Ratio } from "../compare/ratio.ts";
import type { Point, Result, Series } from "../results/format.ts";
import { metricName } from "../results/names.ts";
import { failedScenarios, seriesOf } from "../results/stress_results.ts";
import { isOversubscribed, summarize } from "../results/summary.ts";
import { verdictText } from "./ratio_text.ts";
import { summaryVerdict } from "./summary.ts";

type Field = string | number | boolean | null | undefined;

/** Fields by the names of their columns. A missing one is left empty. */
type CsvRow = Record<string, Field>;

const RATIO_COLUMNS = "ratio,ratio_low,ratio_high,verdict";
const POINT_COLUMNS =
  "label,cpu,runtime,benchmark,case,subject,rival,metric,unit,better," +
  `threads,oversubscribed,processes,median,low,high,${RATIO_COLUMNS}`;
const STRESS_COLUMNS = "scenario_verdict,seed,cycles";
const SUMMARY_COLUMNS =
  "primitive,base,label,benchmark,case,subject,metric,unit," +
  `threads,base_median,median,${RATIO_COLUMNS}`;

/** A row for each point of each run, or for each primitive. Figures are in the units of the file. */
export function renderCsv(
  results: readonly Result[],
  summaryOnly = false,
): string {
  const comparisons = compareAll(results);
  if (summaryOnly) {
    return render(SUMMARY_COLUMNS, comparisons.flatMap(summaryRows));
  }
  const hasStress = results.some(({ stress }) => stress);
  return render(
    hasStress ? `${POINT_COLUMNS},${STRESS_COLUMNS}` : POINT_COLUMNS,
    results.flatMap((result) =>
      pointRows(result, comparisons.find(({ other }) => other === result))
    ),
  );
}

function pointRows(result: Result, comparison?: Comparison): CsvRow[] {
  const { label, machine, software } = result;
  const runtime = `${software.runtime} ${software.runtimeVersion}`;
  const placeOf = (series: Omit<Series, "points">, threads: number) => ({
    label,
    cpu: machine.cpu,
    runtime,
    ...seriesFields(series),
    threads,
    ...scenarioFields(result, series.case, threads),
  });
  const ratios = new Map<Point, Ratio>(
    comparison?.pairs.map(({ other, ratio }) => [other, ratio]),
  );
  const measured = result.series.flatMap((series) =>
    series.points.map((point) => {
      const ratio = ratios.get(point);
      return {
        ...placeOf(series, point.threads),
        oversubscribed: isOversubscribed(point, machine),
        processes: point.processes.length,
        ...summarize(point),
        ...ratioFields(ratio),
        verdict: ratio
          ? verdictText(ratio, series.metric)
          : comparison && "not compared",
      };
    })
  );
  const failed = failedScenarios(result).map((scenario) =>
    placeOf(seriesOf(scenario), scenario.threads)
  );
  return [...measured, ...failed];
}

function summaryRows(comparison: Comparison): CsvRow[] {
  return summarizePrimitives(comparison).map((summary) => {
    const { primitive, headline } = summary;
    return {
      primitive,
      base: comparison.base.label,
      label: comparison.other.label,
      ...headline && {
        ...seriesFields(headline.series),
        threads: headline.base.threads,
        base_median: summarize(headline.base).median,
        median: summarize(headline.other).median,
        ...ratioFields(headline.ratio),
      },
      verdict: summaryVerdict(summary),
    };
  });
}

function seriesFields(series: Omit<Series, "points">): CsvRow {
  const { benchmark, subject, rival, metric } = series;
  const { unit, better } = metric;
  return {
    benchmark,
    case: series.case,
    subject,
    rival,
    metric: metricName(metric),
    unit,
    better,
  };
}

function ratioFields(ratio: Ratio | undefined): CsvRow {
  return {
    ratio: ratio?.value,
    ratio_low: ratio?.interval?.low,
    ratio_high: ratio?.interval?.high,
  };
}

function scenarioFields(
  { stress }: Result,
  name: string,
  threads: number,
): CsvRow {
  const scenario = stress?.scenarios.find((one) =>
    one.name === name && one.threads === threads
  );
  if (scenario === undefined) return {};
  return {
    scenario_verdict: scenario.verdict,
    // As text, since figures are rounded.
    seed: String(scenario.failure?.seed ?? stress!.seed),
    cycles: String(scenario.cycles),
  };
}

function render(header: string, rows: readonly CsvRow[]): string {
  const columns = header.split(",");
  const lines = rows.map((row) =>
    columns.map((column) => renderField(row[column])).join(",")
  );
  return [header, ...lines].join("\n");
}

function renderField(field: Field): string {
  if (typeof field === "number") return String(Number(field.toPrecision(6)));
  // The apostrophe keeps a spreadsheet from running the text as a formula.
  const text = printable(String(field ?? "")).replace(/^(?=\s*[=+@-])/, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
