/** The figures that stand for a point's samples, the same in every report. */

import type { Machine } from "../../src/harness/results/machine.ts";
import type { Point, Series } from "./format.ts";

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

/** The middle value, or the mean of the middle two. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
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

/** Whether that many threads must take turns on the machine's cores. */
export function isOversubscribed(threads: number, machine: Machine): boolean {
  return threads > machine.usableCores;
}

/** The points of a series, from the fewest threads to the most. */
export function scalingOf(series: Series, machine: Machine): ScalingPoint[] {
  const points = series.points
    .map((point) => ({ threads: point.threads, ...summarize(point) }))
    .sort((a, b) => a.threads - b.threads);
  const [first] = points;
  return points.map((point) => {
    const speedup = series.metric.better === "higher"
      ? point.median / first.median
      : first.median / point.median;
    return {
      ...point,
      speedup,
      efficiency: speedup * first.threads / point.threads,
      oversubscribed: isOversubscribed(point.threads, machine),
    };
  });
}
