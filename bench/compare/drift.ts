/**
 * How far a machine may have moved between two runs, in ways that a point's own spread cannot show.
 *
 * A shared host has fast and slow spells, and all processes of one point may fall into the same one.
 * Other points of the run then straddle a change, so the run as a whole tells how large those are.
 */
import type { Result, Series } from "../results/format.ts";
import { median, processMedians } from "../results/summary.ts";
import { LEAST_DRIFT, meanOf, MIN_PROCESSES } from "./ratio.ts";

/** Two spells that each take half the time lie this many standard deviations apart. */
const DEVIATIONS = 2;

/** Whether the state of the machine bears on a series. */
export function isTimed({ metric }: Series): boolean {
  return metric.unit !== "bytes";
}

/** The factor by which to move each end of an interval out, for the least steady of `runs`. */
export function driftOf(...runs: Result[]): number {
  const factors = runs.map((run) => Math.exp(DEVIATIONS * unrestOf(run)));
  return Math.max(LEAST_DRIFT, ...factors);
}

/** The standard deviation of the logarithms at a typical point. */
function unrestOf({ series }: Result): number {
  const deviations = series.filter(isTimed)
    .flatMap(({ points }) => points.map(processMedians))
    .filter((medians) =>
      medians.length >= MIN_PROCESSES && !medians.includes(0)
    )
    .map((medians) =>
      Math.sqrt(meanOf(medians.map(Math.log)).variance * medians.length)
    );
  return deviations.length === 0 ? 0 : median(deviations);
}
