/** Decides which charts a report shows, and what is in each. */

import { isThroughputCurve } from "../compare/curves.ts";
import type { Result, Series } from "../results/format.ts";
import {
  caseName,
  metricName,
  seriesKey,
  sortedSettings,
} from "../results/names.ts";
import { counted } from "../results/quantity.ts";
import { scalingOf, type ScalingPoint } from "../results/summary.ts";
import { groupBy } from "./group_by.ts";

/** More lines than this cannot be told apart in one chart. */
const MAX_LINES = 8;

/** The charts of one case, which share a legend. */
export interface Panel {
  benchmark: string;
  title: string;
  /** The settings that define the work. */
  work: string;
  charts: Chart[];
}

/** One picture. */
export interface Chart {
  /** Bars have one dot to a line. */
  kind: "threads" | "percentiles" | "bars";
  title: string;
  unit: string;
  better: "higher" | "lower";
  lines: Line[];
  /** Perfect scaling. */
  ideal?: { x: number; y: number }[];
}

/** One subject in one run. */
export interface Line extends Key {
  dots: Dot[];
}

/** What a legend says of a line. */
export interface Key {
  label: string;
  /** Picks the colour and the symbol. */
  style: number;
  rival: boolean;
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

type Styled = Source & { key: Key };

/** The panels for runs whose labels are distinct. */
export function panelsOf(results: readonly Result[]): Panel[] {
  const sources = results.flatMap((result, run) =>
    result.series.map((series) => ({
      run,
      result,
      series,
      points: scalingOf(series, result.machine),
    }))
  );
  // Unlike work under one name must not share a chart.
  const variants = new Map(
    groupBy(sources, ({ series }) => seriesKey(series)).flatMap((same) =>
      groupBy(same, ({ series }) => sortedSettings(series.work))
        .flatMap((like, variant) =>
          like.map((source) => [source, variant] as const)
        )
    ),
  );
  return groupBy(
    sources,
    (source) => [caseName(source.series), variants.get(source)],
  )
    .flatMap((group) => {
      const subjects = groupBy(group, ({ series }) => series.subject)
        .sort(([a], [b]) => Number(a.series.rival) - Number(b.series.rival));
      const crowded = results.length > 1 &&
        subjects.length * results.length > MAX_LINES;
      return crowded
        ? subjects.map((subject) => panelOf([subject], results.length))
        : panelOf(subjects, results.length);
    });
}

function panelOf(subjects: Source[][], runs: number): Panel {
  const sources = subjects.flatMap((sources, subject) =>
    sources.map((source) => {
      const { run, result, series } = source;
      const label = runs > 1
        ? `${series.subject} · ${result.label}`
        : series.subject;
      return {
        ...source,
        key: { label, style: subject * runs + run, rival: series.rival },
      };
    })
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
    return [
      sources[0].series.metric.percentile === undefined
        ? bars(sources)
        : percentiles(sources),
    ];
  }
  return groupBy(sources, ({ series }) => series.metric.percentile).flatMap(
    (group) => {
      const lines = group.map(({ key, points }) => ({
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
          lines,
        },
        ...(curves.length > 0 ? scaling(curves) : []),
      ];
    },
  );
}

function bars(sources: Styled[]): Chart {
  const { name, unit, better } = sources[0].series.metric;
  const lines = sources.map(({ key, points: [point] }) => ({
    ...key,
    label: `${key.label}, ${counted(point.threads, "thread")}`,
    dots: [dotOf(point)],
  }));
  return { kind: "bars", title: name, unit, better, lines };
}

function percentiles(sources: Styled[]): Chart {
  const { name, unit, better } = sources[0].series.metric;
  const lines = groupBy(sources, ({ key }) => key).map((group) => ({
    ...group[0].key,
    dots: group
      .map(({ series, points }) => ({
        ...dotOf(points[0]),
        x: series.metric.percentile!,
      }))
      .sort((a, b) => a.x - b.x),
  }));
  return { kind: "percentiles", title: name, unit, better, lines };
}

/** Speed-up and efficiency. */
function scaling(curves: Styled[]): Chart[] {
  const counts = curves.flatMap(({ points }) =>
    points.map(({ threads }) => threads)
  ).sort((a, b) => a - b);
  const ends = [counts[0], counts.at(-1)!];
  // A line that starts at more threads than the others starts on the ideal line too.
  const lines = (factor: (threads: number) => number) =>
    curves.map(({ key, points }) => ({
      ...key,
      dots: points.map((point) =>
        dotOf(
          point,
          factor(point.threads) * points[0].threads / points[0].median,
        )
      ),
    }));
  const common = { kind: "threads", better: "higher" } as const;
  return [{
    ...common,
    title: "speed-up",
    unit: "×",
    lines: lines(() => 1 / ends[0]),
    ideal: ends.map((x) => ({ x, y: x / ends[0] })),
  }, {
    ...common,
    title: "efficiency",
    unit: "%",
    lines: lines((threads) => 100 / threads),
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
