/** Finds the regressions for which `--fail-below` exits 1. */

import { UsageError } from "../../src/harness/flags.ts";
import { counted } from "../../src/harness/format.ts";
import { printable } from "../../src/harness/terminal.ts";
import { isOurs, seriesName } from "../results/names.ts";
import { formatNumber } from "../results/quantity.ts";
import type { Comparison, Pair } from "./comparison.ts";

/** What `--fail-below` found, one line of text for each finding. */
export interface Regressions {
  failures: string[];
  /** Ratios below the limit that noise could explain. */
  withinNoise: string[];
}

/**
 * Fails our own work whose whole interval lies below `limit`. Among a hundred ratios some fall
 * below any limit by chance, and a check that failed on those would soon be switched off.
 */
export function findRegressions(
  comparisons: readonly Comparison[],
  limit: number,
): Regressions {
  const outcome: Regressions = { failures: [], withinNoise: [] };
  for (const { base, other, pairs } of comparisons) {
    const ours = pairs.filter(({ series }) => isOurs(series));
    if (ours.length === 0) {
      throw new UsageError(printable(
        `--fail-below has nothing to judge: ${other.label} and ${base.label} have no work of ours in common`,
      ));
    }
    if (!other.complete) {
      outcome.failures.push(`${other.label}: the run did not finish`);
    }
    for (const pair of ours.filter(({ ratio }) => ratio.value < limit)) {
      const isClear = (pair.ratio.interval?.high ?? pair.ratio.value) < limit;
      outcome[isClear ? "failures" : "withinNoise"].push(
        `${other.label}: ${describe(pair)}`,
      );
    }
  }
  return outcome;
}

function describe({ series, base, ratio }: Pair): string {
  const bound = ratio.interval
    ? `at most ${formatNumber(ratio.interval.high)}`
    : "too few processes for an interval";
  return `${seriesName(series)}, ${counted(base.threads, "thread")}: ` +
    `${formatNumber(ratio.value)} (${bound})`;
}
