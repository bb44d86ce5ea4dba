/** The figures that stand for a point's samples, the same in every report. */

import type { Machine } from "../../src/harness/results/machine.ts";
import type { Point, Series } from "./format.ts";
import { median } from "./median.ts";
import { pairedRatios } from "./pairing.ts";

/** The median of the process medians, between the lowest and the highest of them. */
export interface Summary {
  median: number;
  low: number;
  high: number;
}

/** One point of a scaling curve. */
export interface ScalingPoint extends Summary {
  threads: number;
  /** Against the fewest threads measured; above 1 is better. NaN or infinite if a median is 0. */
  speedup: number;
  /** The share of the ideal speed-up that was reached. */
  efficiency: number;
  oversubscribed: boolean;
}

/** One figure for each process. These, not the samples, are independent of each other. */
export function processMedians(point: Point): number[] {
  return point.processes.map(({ samples }) => median(samples));
}

/** Weights each process equally, however many samples it took. */
export function summarize(point: Point): Summary {
  const medians = processMedians(point).sort((a, b) => a - b);
  return { median: median(medians), low: medians[0], high: medians.at(-1)! };
}

/** Whether the threads of a point must share the machine's cores. */
export function isOversubscribed(
  { threads, workers = threads }: Point,
  machine: Machine,
): boolean {
  return Math.max(threads, workers) > machine.usableCores;
}

/** The points of a series, from the fewest threads to the most. */
export function scalingOf(series: Series, machine: Machine): ScalingPoint[] {
  const points = series.points.toSorted((a, b) => a.threads - b.threads);
  const [first] = points;
  return points.map((point) => {
    const speedup = series.metric.better === "higher"
      ? quotient(point, first)
      : quotient(first, point);
    return {
      threads: point.threads,
      ...summarize(point),
      speedup,
      efficiency: speedup * first.threads / point.threads,
      oversubscribed: isOversubscribed(point, machine),
    };
  });
}

/** One point of a run divided by another: sample by sample if they took turns, else by medians. */
function quotient(above: Point, below: Point): number {
  const paired = pairedRatios(above, below);
  return paired
    ? median(paired)
    : summarize(above).median / summarize(below).median;
}
