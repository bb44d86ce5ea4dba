/** A result as the terminal shows it: one table for each benchmark. */
import { counted } from "../../src/harness/format.ts";
import type { Machine } from "../../src/harness/results/machine.ts";
import { bar, table } from "../../src/harness/table.ts";
import { style } from "../../src/harness/terminal.ts";
import type { Point, Result, Series } from "../results/format.ts";
import { median } from "../results/median.ts";
import { entryName, metricName } from "../results/names.ts";
import { formatQuantity } from "../results/quantity.ts";
import { processMedians, scalingOf, summarize } from "../results/summary.ts";

const BAR_WIDTH = 14;

/** The runtime and the machine, in one line. */
export function describeRun({ software, machine }: Result): string {
  return `Quiesce ${software.libraryVersion} on ${software.runtime} ` +
    `${software.runtimeVersion}, ${machine.cpu ?? machine.architecture}, ` +
    counted(machine.usableCores, "usable core");
}

/** Every benchmark of `result`, then what was skipped. */
export function renderTables(result: Result): string {
  const benchmarks = Map.groupBy(result.series, (series) => series.benchmark);
  const blocks = [...benchmarks].map(([name, series]) =>
    renderBenchmark(name, series, result.machine)
  );
  const skipped = result.skipped.map((entry) =>
    style.yellow(`Skipped ${entryName(entry)}: ${entry.reason}`)
  );
  return [...blocks, skipped.join("\n")].join("\n\n").trimEnd();
}

function renderBenchmark(
  name: string,
  all: readonly Series[],
  machine: Machine,
): string {
  const rates = all.filter(({ metric }) => metric.percentile === undefined);
  const percentiles = all.filter(({ metric }) =>
    metric.percentile !== undefined
  );
  const oneCase = all.every((series) => series.case === all[0].case);
  const label = (series: Series) =>
    oneCase ? series.subject : `${series.case} (${series.subject})`;
  const title = style.cyan(style.bold(name)) +
    (oneCase ? `: ${all[0].case}` : "");
  return [
    title,
    ...rates.length > 0 ? [renderMedians(rates, label, machine)] : [],
    ...percentiles.length > 0
      ? [renderPercentiles(percentiles, label, machine)]
      : [],
  ].join("\n");
}

function renderMedians(
  all: readonly Series[],
  label: (series: Series) => string,
  machine: Machine,
): string {
  const curves = all.map((series) => scalingOf(series, machine));
  const longest = Math.max(...curves.flat().map((point) => point.median));
  const hasCurves = curves.some((curve) => curve.length > 1);
  const rows = all.flatMap((series, i) =>
    curves[i].map((point, j) => {
      const isCurve = curves[i].length > 1;
      const scaling = [
        isCurve ? `${point.speedup.toFixed(2)}×` : "",
        isCurve ? `${(100 * point.efficiency).toFixed(0)}%` : "",
      ];
      return [
        `  ${j === 0 ? label(series) : ""}`,
        `${point.threads}`,
        formatQuantity(point.median, series.metric.unit),
        spread(series, point.threads),
        ...hasCurves ? scaling : [],
        bar(point.median / longest, BAR_WIDTH),
        oversubscribedNote(point.oversubscribed),
      ];
    })
  );
  const header = ["", "threads", all[0].metric.name, "spread"];
  return table(rows, {
    header: hasCurves ? [...header, "speed-up", "efficiency"] : header,
    align: ["left", "right", "right", "right", "right", "right"],
  });
}

function renderPercentiles(
  all: readonly Series[],
  label: (series: Series) => string,
  machine: Machine,
): string {
  const groups = [...Map.groupBy(all, label)];
  const rows = groups.flatMap(([name, columns]) =>
    scalingOf(columns[0], machine).map(({ threads, oversubscribed }, i) => [
      `  ${i === 0 ? name : ""}`,
      `${threads}`,
      ...columns.flatMap((series) => [
        formatQuantity(
          summarize(pointAt(series, threads)).median,
          series.metric.unit,
        ),
        spread(series, threads),
      ]),
      oversubscribedNote(oversubscribed),
    ])
  );
  const names = groups[0][1].flatMap(({ metric }) => [metricName(metric), ""]);
  return table(rows, {
    header: ["", "threads", ...names],
    align: ["left", "right", ...names.map(() => "right" as const)],
  });
}

function pointAt({ points }: Series, threads: number): Point {
  return points.find((point) => point.threads === threads)!;
}

/** Half the range of the process medians (of the samples, for one process), over the median. */
function spread(series: Series, threads: number): string {
  const point = pointAt(series, threads);
  const values = point.processes.length > 1
    ? processMedians(point)
    : point.processes[0].samples;
  const middle = median(values);
  if (values.length < 2 || middle === 0) return "";
  const range = Math.max(...values) - Math.min(...values);
  return style.dim(`±${(50 * range / middle).toFixed(0)}%`);
}

function oversubscribedNote(oversubscribed: boolean): string {
  return oversubscribed ? style.yellow("oversubscribed") : "";
}
