/**
 * When a paired run may stop.
 *
 * Looking at a 95% interval after every round, and stopping when it pleases, would be wrong far
 * more often than 5% of the time. So this is Pocock's group sequential design: a fixed list of
 * looks, each at a stricter level, such that the intervals of all looks hold together in 95% of runs.
 */
import { type Ratio, verdictOf } from "./ratio.ts";

/** The rounds after which a run may stop. They are even, so that each side has begun as many. */
export const LOOKS: readonly number[] = [4, 6, 8, 10, 12, 14, 16, 18, 20];

/** The level of each look. Simulated runs with normal noise are then wrong 3.8% of the time. */
export const LOOK_CONFIDENCE = 0.992;

/** A difference of less than this factor is not worth further rounds. */
const TOLERANCE = 1.05;

/** Whether `ratio` tells on which side of `limit` it lies; without one, whether there is a change. */
export function isClear(ratio: Ratio, limit?: number): boolean {
  if (ratio.interval === undefined) return false;
  const { low, high } = ratio.interval;
  if (limit !== undefined) return high < limit || low >= limit;
  return verdictOf(ratio) !== "no clear difference" ||
    (low >= 1 / TOLERANCE && high <= TOLERANCE);
}
