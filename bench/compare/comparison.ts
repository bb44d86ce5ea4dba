/** Pairs the points at which two runs did the same work, and lists what cannot be compared. */

import type { Settings } from "../../src/harness/results/header.ts";
import type { Point, Result, Series } from "../results/format.ts";
import {
  entryName,
  seriesKey,
  seriesName,
  unusedName,
} from "../results/names.ts";
import { isOversubscribed } from "../results/summary.ts";
import { driftOf, isTimed } from "./drift.ts";
import { CONFIDENCE, pairedRatioOf, type Ratio, ratioOf } from "./ratio.ts";
import { LOOK_CONFIDENCE } from "./stopping.ts";

/** The same work at the same thread count, in two runs. */
export interface Pair {
  series: Series;
  base: Point;
  other: Point;
  ratio: Ratio;
  /** True if the point is oversubscribed in either run. */
  oversubscribed: boolean;
}

/** One run against the first. */
export interface Comparison {
  base: Result;
  other: Result;
  /** True for the two sides of `bench --against`. */
  isPaired: boolean;
  pairs: Pair[];
  /** Work that was left out, each with the cause. */
  notCompared: string[];
  /** Settings and versions that differ between the runs but do not change the work. */
  differences: string[];
}

/** The runs of each suite: those of `bench`, and those of `stress`. */
export function bySuite(results: readonly Result[]): Result[][] {
  return [
    ...Map.groupBy(results, ({ stress }) => stress === undefined).values(),
  ];
}

/** Compares each run with the first of its suite. */
export function compareAll(results: readonly Result[]): Comparison[] {
  return bySuite(results).flatMap(([base, ...others]) =>
    others.map((other) => compare(base, other))
  );
}

/** Compares a run of `bench --against` with its base checkout. */
export function compareSides(result: Result): Comparison {
  return compareAll(withDistinctLabels(sidesOf(result)))[0];
}

/** A run of `bench --against` as two runs, the base checkout first. Any other run is one. */
export function sidesOf(result: Result): Result[] {
  const { against, ...shared } = result;
  if (against === undefined) return [result];
  const { label, libraryVersion, series, skipped } = against;
  const software = { ...shared.software, libraryVersion };
  return [{ ...shared, label, software, series, skipped }, result];
}

/** Names the suite where needed and numbers the labels that repeat, so that all runs differ. */
export function withDistinctLabels(results: readonly Result[]): Result[] {
  const taken = new Set<string>();
  const isMixed = bySuite(results).length > 1;
  return results.map((result) => {
    const given = result.label.normalize().trim() || "unnamed";
    const needsSuite = isMixed && result.stress && !given.includes("stress");
    const label = unusedName(
      needsSuite ? `${given} (stress)` : given,
      " #",
      taken,
    );
    taken.add(label);
    return { ...result, label };
  });
}

function compare(base: Result, other: Result): Comparison {
  const pairs: Pair[] = [];
  const notCompared = [...missing(base, other), ...missing(other, base)];
  const differences = [
    ...differing({ ...base.software }, { ...other.software }),
    ...differing(base.settings, other.settings),
  ];
  const counterparts = byKey(other);
  const drift = driftOf(base, other);
  // Only `sidesOf` makes a run that holds the very series of another's base.
  const isPaired = other.against?.series === base.series;
  const confidence = isPaired && other.against?.stopsEarly
    ? LOOK_CONFIDENCE
    : CONFIDENCE;
  const ratioAt = (series: Series, a: Point, b: Point): Ratio =>
    (isPaired && pairedRatioOf(a, b, series.metric.better, confidence)) ||
    ratioOf(
      a,
      b,
      series.metric.better,
      isTimed(series) ? drift : undefined,
      confidence,
    );
  for (const series of base.series) {
    const counterpart = counterparts.get(seriesKey(series));
    if (counterpart === undefined) continue;
    const mismatches = workDifferences(series, counterpart);
    if (mismatches.length > 0) {
      notCompared.push(
        `${seriesName(series)}: different work (${mismatches.join("; ")})`,
      );
      continue;
    }
    if (series.subjectVersion !== counterpart.subjectVersion) {
      differences.push(
        contrast(
          series.subject,
          series.subjectVersion,
          counterpart.subjectVersion,
        ),
      );
    }
    for (
      const point of series.points.toSorted((a, b) => a.threads - b.threads)
    ) {
      const match = pointAt(counterpart, point.threads);
      if (match === undefined) continue;
      pairs.push({
        series,
        base: point,
        other: match,
        ratio: ratioAt(series, point, match),
        oversubscribed: isOversubscribed(point, base.machine) ||
          isOversubscribed(match, other.machine),
      });
    }
  }
  return {
    base,
    other,
    isPaired,
    pairs,
    notCompared: [...new Set(notCompared)],
    differences: [...new Set(differences)],
  };
}

/** What keeps two series from being measurements of the same thing; empty if nothing does. */
function workDifferences(a: Series, b: Series): string[] {
  const scale = ({ metric: { unit, better } }: Series) => ({ unit, better });
  return [...differing(a.work, b.work), ...differing(scale(a), scale(b))];
}

/** What `from` measured and `run` did not, named by benchmark, entry or series. */
function missing(from: Result, run: Result): string[] {
  const present = byKey(run);
  const benchmarks = new Set(run.series.map(({ benchmark }) => benchmark));
  const entries = new Set(run.series.map(entryName));
  const absent = `missing from ${run.label}`;
  return from.series.flatMap((series) => {
    const counterpart = present.get(seriesKey(series));
    if (counterpart !== undefined) {
      const counts = series.points.map(({ threads }) => threads)
        .filter((threads) => pointAt(counterpart, threads) === undefined);
      if (counts.length === 0) return [];
      return `${entryName(series)}: ${absent} at thread count ${
        counts.join(", ")
      }`;
    }
    if (!benchmarks.has(series.benchmark)) {
      return `${series.benchmark}: ${absent}`;
    }
    return `${
      (entries.has(entryName(series)) ? seriesName : entryName)(series)
    }: ${absent}`;
  });
}

function differing(a: Settings, b: Settings): string[] {
  const [left, right] = [a, b].map((settings) =>
    new Map(Object.entries(settings))
  );
  return [...new Set([...left.keys(), ...right.keys()])].sort()
    .filter((name) =>
      JSON.stringify(left.get(name)) !== JSON.stringify(right.get(name))
    )
    .map((name) => contrast(name, left.get(name), right.get(name)));
}

function contrast(name: string, base: unknown, other: unknown): string {
  return `${name}: ${base ?? "not set"} → ${other ?? "not set"}`;
}

function byKey(result: Result): Map<string, Series> {
  return new Map(result.series.map((series) => [seriesKey(series), series]));
}

function pointAt(series: Series, threads: number): Point | undefined {
  return series.points.find((point) => point.threads === threads);
}
