/**
 * How two measurements of the same work compare, and how sure that is.
 *
 * Samples of one process share its compiled code, its memory layout and its place on the cores.
 * Counting them as independent would make most chance differences look real, so each process
 * counts once, by its median.
 */

import type { Metric, Point } from "../results/format.ts";
import { median } from "../results/median.ts";
import { pairedRatios } from "../results/pairing.ts";
import { processMedians } from "../results/summary.ts";
import { criticalValue } from "./student_t.ts";

/** The confidence level of an interval. */
export const CONFIDENCE = 0.95;

/** Even a steady machine differs between runs by a factor that a run's own spread does not show. */
export const MIN_DRIFT = 1.05;

/**
 * The fewest processes on each side that give an interval. Thread placement often gives a benchmark
 * two speeds, and two processes against two then differ cleanly one time in eight.
 */
export const MIN_PROCESSES = 3;

/** A ratio of medians, oriented so that above 1 is better whatever the metric. */
export interface Ratio {
  value: number;
  /** Absent when either side has too few processes to tell the noise. */
  interval?: { low: number; high: number };
}

/** What a {@link Ratio} allows one to say. */
export type Verdict = "faster" | "slower" | "no clear difference";

/** Compares `other` with `base`, and widens each end of the interval by the factor `drift`. */
export function ratioOf(
  base: Point,
  other: Point,
  better: Metric["better"],
  drift: number = MIN_DRIFT,
  confidence: number = CONFIDENCE,
): Ratio {
  const [below, above] = (better === "higher" ? [base, other] : [other, base])
    .map(processMedians);
  const value = divide(median(above), median(below));
  if (Math.min(below.length, above.length) < MIN_PROCESSES) return { value };
  const { low, high } = [...below, ...above].includes(0)
    ? intervalNearZero(below, above, confidence)
    : intervalOfLogs(below, above, confidence);
  return around(value, low / drift, high * drift);
}

/**
 * Compares two points of one file by their paired samples, or gives `undefined` if they have none.
 * Each round counts once. Drift has hit both sides alike, so nothing is allowed for it.
 */
export function pairedRatioOf(
  base: Point,
  other: Point,
  better: Metric["better"],
  confidence: number = CONFIDENCE,
): Ratio | undefined {
  const ratios = better === "higher"
    ? pairedRatios(other, base)
    : pairedRatios(base, other);
  if (ratios === undefined) return undefined;
  const value = median(ratios);
  if (ratios.length < MIN_PROCESSES) return { value };
  const { mean, variance, freedom } = meanOf(ratios.map(Math.log));
  const margin = marginOf(variance, freedom, confidence);
  return around(value, Math.exp(mean - margin), Math.exp(mean + margin));
}

/** An interval is computed from means. A median can jump between two modes and fall outside it. */
function around(value: number, low: number, high: number): Ratio {
  return {
    value,
    interval: { low: Math.min(low, value), high: Math.max(high, value) },
  };
}

/** A difference is clear when its whole interval lies on one side of 1. */
export function verdictOf({ interval }: Ratio): Verdict {
  if (interval && interval.low > 1) return "faster";
  if (interval && interval.high < 1) return "slower";
  return "no clear difference";
}

/** Welch's interval. Noise in timings is a factor, not an amount, hence the logarithms. */
function intervalOfLogs(below: number[], above: number[], confidence: number) {
  const a = meanOf(below.map(Math.log));
  const b = meanOf(above.map(Math.log));
  const variance = a.variance + b.variance;
  const freedom = variance ** 2 /
    (a.variance ** 2 / a.freedom + b.variance ** 2 / b.freedom);
  // With no spread at all the formula gives NaN; rounding errors must not cost a whole degree.
  const margin = marginOf(
    variance,
    Math.floor(freedom + 1e-9) || 1,
    confidence,
  );
  return {
    low: Math.exp(b.mean - a.mean - margin),
    high: Math.exp(b.mean - a.mean + margin),
  };
}

/** Bytes allocated or CPU used may be 0, which has no logarithm: bound each side by itself. */
function intervalNearZero(
  below: number[],
  above: number[],
  confidence: number,
) {
  const [a, b] = [below, above].map((values) => {
    const { mean, variance, freedom } = meanOf(values);
    const margin = marginOf(variance, freedom, confidence);
    return { low: Math.max(mean - margin, 0), high: mean + margin };
  });
  return { low: divide(b.low, a.high), high: divide(b.high, a.low) };
}

/** The mean, with the variance of that mean. */
export function meanOf(
  values: number[],
): { mean: number; variance: number; freedom: number } {
  const freedom = values.length - 1;
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, variance: squares / freedom / values.length, freedom };
}

function marginOf(
  variance: number,
  freedom: number,
  confidence: number,
): number {
  return criticalValue(confidence, freedom) * Math.sqrt(variance);
}

/** 0 divided by 0 counts as no change. */
function divide(above: number, below: number): number {
  return above === below ? 1 : above / below;
}
