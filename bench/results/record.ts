/** Builds up a result while the benchmarks run. */

import type { Measurements, Point, Series } from "./format.ts";
import { seriesKey, seriesName } from "./names.ts";

/** Adds what one fresh process measured. Refuses samples that would make the file unreadable. */
export function addProcess(
  result: Measurements,
  description: Omit<Series, "points">,
  place: Omit<Point, "processes">,
  samples: readonly number[],
): void {
  if (
    samples.length === 0 ||
    !samples.every((sample) => sample >= 0 && sample < Infinity)
  ) {
    throw new RangeError(
      `Cannot record ${
        seriesName(description)
      }: it needs samples that are finite and 0 or more, but got [${samples}]`,
    );
  }
  const key = seriesKey(description);
  let series = result.series.find((series) => seriesKey(series) === key);
  if (series === undefined) {
    result.series.push(series = { ...description, points: [] });
  }
  let point = series.points.find((point) => point.threads === place.threads);
  if (point === undefined) {
    series.points.push(point = { ...place, processes: [] });
  }
  point.processes.push({ samples: [...samples] });
}
