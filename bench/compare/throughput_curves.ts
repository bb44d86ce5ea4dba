/** Where each throughput curve of a run stops rising. */

import type { Result, Series } from "../results/format.ts";
import { scalingOf, type ScalingPoint } from "../results/summary.ts";

/** A throughput that was measured at several thread counts. */
export interface Curve {
  series: Series;
  points: ScalingPoint[];
  /** The point after which no further thread gains more than {@link MIN_GAIN}. */
  knee: ScalingPoint;
}

/** A smaller gain than this is no reason to use more threads. */
export const MIN_GAIN = 0.05;

/** Whether speed-up and efficiency mean something for this series. */
export function isThroughputCurve({ metric, points }: Series): boolean {
  return metric.better === "higher" && points.length > 1;
}

/** The throughput curves of a run. */
export function curvesOf(result: Result): Curve[] {
  return result.series.filter(isThroughputCurve).flatMap((series) => {
    const points = scalingOf(series, result.machine);
    if (points[0].median === 0) return [];
    const best = points.reduce((most, { median }) => Math.max(most, median), 0);
    const knee = points.find(({ median }) => median * (1 + MIN_GAIN) >= best)!;
    return { series, points, knee };
  });
}
