/**
 * How much a machine's speed may have changed between two runs, beyond a point's own spread.
 *
 * A shared host has fast and slow periods, and all processes of one point may fall into the same
 * one. Other points of the run then span both, so the run as a whole shows how much they differ.
 */
import type { Result, Series } from "../results/format.ts";
import { median } from "../results/median.ts";
import { processMedians } from "../results/summary.ts";
import { meanOf, MIN_DRIFT, MIN_PROCESSES } from "./ratio.ts";

/** Two speeds that each last half the time lie this many standard deviations apart. */
const DEVIATIONS = 2;

/** Whether the machine's speed affects a series. */
export function isTimed({ metric }: Series): boolean {
  return metric.unit !== "bytes";
}

/** The factor by which to widen each end of an interval, for the least steady of `runs`. */
export function driftOf(...runs: Result[]): number {
  const factors = runs.map((run) =>
    Math.exp(DEVIATIONS * typicalDeviation(run))
  );
  return Math.max(MIN_DRIFT, ...factors);
}

/** The standard deviation of the logarithms at a typical point. */
function typicalDeviation({ series }: Result): number {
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
