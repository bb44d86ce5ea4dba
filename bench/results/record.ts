/** Builds up a result while the benchmarks run. */

import type { Result, Series } from "./format.ts";
import { seriesKey, seriesName } from "./names.ts";

/** Adds what one fresh process measured. Refuses samples that would make the file unreadable. */
export function addProcess(
  result: Result,
  description: Omit<Series, "points">,
  threads: number,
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
  let point = series.points.find((point) => point.threads === threads);
  if (point === undefined) {
    series.points.push(point = { threads, processes: [] });
  }
  point.processes.push({ samples: [...samples] });
}
