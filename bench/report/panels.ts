/** Decides which charts a report shows, and what is in each. */

import { counted } from "../../src/harness/format.ts";
import { bySuite } from "../compare/comparison.ts";
import { isThroughputCurve } from "../compare/throughput_curves.ts";
import type { Result, Series } from "../results/format.ts";
import {
  caseName,
  metricName,
  seriesKey,
  sortedSettings,
} from "../results/names.ts";
import { scalingOf, type ScalingPoint } from "../results/summary.ts";
import { groupBy } from "./group_by.ts";

/** More series than this cannot be told apart in one chart. */
const MAX_SERIES = 8;

/** With more runs than this, a chart of several cases would not fit a screen. */
const MAX_MERGED_RUNS = 3;

/** The charts of one case, which share a legend. */
export interface Panel {
  benchmark: string;
  title: string;
  /** The settings that define the work. */
  work: string;
  charts: Chart[];
}

/** What one chart shows, before it is drawn. */
export interface Chart {
  /** In a bar chart each series has one dot. */
  kind: "threads" | "percentiles" | "bars";
  title: string;
  unit: string;
  better: "higher" | "lower";
  series: ChartSeries[];
  /** By default it is chosen from the values. */
  scale?: "linear" | "log";
  /** Perfect scaling. */
  ideal?: { x: number; y: number }[];
}

/** One subject in one run. */
export interface ChartSeries extends LegendKey {
  dots: Dot[];
}

/** What a legend says of a series. */
export interface LegendKey {
  label: string;
  /** Picks the colour and the symbol. */
  style: number;
  isPeer: boolean;
}

/** A median with its spread, at a thread count or a percentile. */
export interface Dot {
  x: number;
  y: number;
  low: number;
  high: number;
  oversubscribed: boolean;
}

interface Source {
  run: number;
  result: Result;
  series: Series;
  points: ScalingPoint[];
}

type Styled = Source & { key: LegendKey };

/** The panels for runs whose labels are distinct. */
export function panelsOf(results: readonly Result[]): Panel[] {
  return bySuite(results).flatMap(panelsOfSuite);
}

function panelsOfSuite(results: readonly Result[]): Panel[] {
  const sources = results.flatMap((result, run) =>
    result.series.map((series) => ({
      run,
      result,
      series,
      points: scalingOf(series, result.machine),
    }))
  );
  // Different work under one name must not share a chart.
  const variants = new Map(
    groupBy(sources, ({ series }) => seriesKey(series)).flatMap((same) =>
      groupBy(same, ({ series }) => sortedSettings(series.work))
        .flatMap((equal, variant) =>
          equal.map((source) => [source, variant] as const)
        )
    ),
  );
  const cases = groupBy(
    sources,
    (source) => [caseName(source.series), variants.get(source)],
  );
  const merges = (group: Source[]) =>
    results.length <= MAX_MERGED_RUNS && variants.get(group[0]) === 0 &&
    isOneBarEach(group);
  return groupBy(cases, (group) => {
    const [{ series: { benchmark, subject, metric: { name, unit, better } } }] =
      group;
    return merges(group)
      ? [benchmark, subject, name, unit, better]
      : cases.indexOf(group);
  }).flatMap((merged) =>
    merged.length > 1
      ? mergedPanel(merged.flat(), results.length)
      : casePanels(merged[0], results.length)
  );
}

function isOneBarEach(group: Source[]): boolean {
  return group.every(({ series, points }) =>
    points.length === 1 && series.metric.percentile === undefined &&
    seriesKey(series) === seriesKey(group[0].series)
  );
}

/** Cases of one bar each, such as the cost of each atomic, are best read against each other. */
function mergedPanel(sources: Source[], runs: number): Panel {
  const styled = sources.map((source) => ({
    ...source,
    key: keyOf(source, source.series.case, 0, runs),
  }));
  const { benchmark } = sources[0].series;
  return { benchmark, title: benchmark, work: "", charts: [bars(styled)] };
}

function casePanels(sources: Source[], runs: number): Panel[] {
  const subjects = groupBy(sources, ({ series }) => series.subject)
    .sort(([a], [b]) => Number(a.series.rival) - Number(b.series.rival));
  const isTooMany = runs > 1 && subjects.length * runs > MAX_SERIES;
  return (isTooMany ? subjects.map((subject) => [subject]) : [subjects]).map((
    shown,
  ) => panelOf(shown, runs));
}

function keyOf(
  { run, result, series }: Source,
  name: string,
  subject: number,
  runs: number,
): LegendKey {
  const label = runs > 1 ? `${name} · ${result.label}` : name;
  return { label, style: subject * runs + run, isPeer: series.rival };
}

function panelOf(subjects: Source[][], runs: number): Panel {
  const sources = subjects.flatMap((sources, subject) =>
    sources.map((source) => ({
      ...source,
      key: keyOf(source, source.series.subject, subject, runs),
    }))
  );
  const [{ series }] = sources;
  const metrics = groupBy(
    sources,
    (
      { series: { metric } },
    ) => [
      metric.name,
      metric.unit,
      metric.better,
      metric.percentile === undefined,
    ],
  );
  return {
    benchmark: series.benchmark,
    title: caseName(series),
    work: Object.entries(series.work).map(([name, value]) => `${name} ${value}`)
      .join(", "),
    charts: metrics.flatMap(chartsOf),
  };
}

/** The charts of one metric. */
function chartsOf(sources: Styled[]): Chart[] {
  if (sources.every(({ points }) => points.length === 1)) {
    if (sources[0].series.metric.percentile === undefined) {
      return [bars(sources)];
    }
    return groupBy(sources, ({ points }) => points[0].threads).map(percentiles);
  }
  return groupBy(sources, ({ series }) => series.metric.percentile).flatMap(
    (group) => {
      const series = group.map(({ key, points }) => ({
        ...key,
        dots: points.map((point) => dotOf(point)),
      }));
      const { metric } = group[0].series;
      const curves = group.filter(({ series, points }) =>
        isThroughputCurve(series) && points[0].median > 0
      );
      return [
        {
          kind: "threads",
          title: metricName(metric),
          unit: metric.unit,
          better: metric.better,
          series,
        },
        ...(curves.length > 0 ? scaling(curves) : []),
      ];
    },
  );
}

function bars(sources: Styled[]): Chart {
  const { name, unit, better } = sources[0].series.metric;
  const threadsOf = ({ points }: Source) =>
    `, ${counted(points[0].threads, "thread")}`;
  const alike = groupBy(sources, threadsOf).length === 1;
  const series = sources.map((source) => ({
    ...source.key,
    label: source.key.label + (alike ? "" : threadsOf(source)),
    dots: [dotOf(source.points[0])],
  }));
  return {
    kind: "bars",
    title: name + (alike ? threadsOf(sources[0]) : ""),
    unit,
    better,
    series,
  };
}

function percentiles(sources: Styled[]): Chart {
  const { name, unit, better } = sources[0].series.metric;
  const series = groupBy(sources, ({ key }) => key).map((group) => ({
    ...group[0].key,
    dots: group
      .map(({ series, points }) => ({
        ...dotOf(points[0]),
        x: series.metric.percentile!,
      }))
      .sort((a, b) => a.x - b.x),
  }));
  const title = `${name}, ${counted(sources[0].points[0].threads, "thread")}`;
  return { kind: "percentiles", title, unit, better, series };
}

/** Speed-up and efficiency. */
function scaling(curves: Styled[]): Chart[] {
  const counts = curves.flatMap(({ points }) =>
    points.map(({ threads }) => threads)
  ).sort((a, b) => a - b);
  const ends = [counts[0], counts.at(-1)!];
  // A curve that starts at more threads than the others starts on the ideal curve too.
  const scaled = (factor: (threads: number) => number) =>
    curves.map(({ key, points }) => ({
      ...key,
      dots: points.map((point) =>
        dotOf(
          point,
          // Where points took turns, a speed-up is not the quotient of their medians.
          factor(point.threads) * points[0].threads *
            (point.median
              ? point.speedup / point.median
              : 1 / points[0].median),
        )
      ),
    }));
  const common = { kind: "threads", better: "higher" } as const;
  return [{
    ...common,
    title: "speed-up",
    unit: "×",
    // The axis of threads is logarithmic, so only this keeps the ideal curve straight.
    scale: "log",
    series: scaled(() => 1 / ends[0]),
    ideal: ends.map((x) => ({ x, y: x / ends[0] })),
  }, {
    ...common,
    title: "efficiency",
    unit: "%",
    scale: "linear",
    series: scaled((threads) => 100 / threads),
    ideal: ends.map((x) => ({ x, y: 100 })),
  }];
}

function dotOf(
  { threads, median, low, high, oversubscribed }: ScalingPoint,
  factor = 1,
): Dot {
  return {
    x: threads,
    y: median * factor,
    low: low * factor,
    high: high * factor,
    oversubscribed,
  };
}
