/** The regression gate behind `--fail-below`. */

import { UsageError } from "../../src/harness/flags.ts";
import { printable } from "../../src/harness/terminal.ts";
import { isOurs, seriesName } from "../results/names.ts";
import { counted, formatNumber } from "../results/quantity.ts";
import type { Comparison, Pair } from "./comparison.ts";

/** What the gate found, a line for each finding. */
export interface GateOutcome {
  failures: string[];
  /** Ratios below the limit that noise could explain. */
  doubts: string[];
}

/**
 * Fails our own work whose whole interval lies below `limit`. Among a hundred ratios some fall
 * below any limit by chance, and a gate that tripped on those would soon be switched off.
 */
export function applyGate(
  comparisons: readonly Comparison[],
  limit: number,
): GateOutcome {
  const outcome: GateOutcome = { failures: [], doubts: [] };
  for (const { base, other, pairs } of comparisons) {
    const ours = pairs.filter(({ series }) => isOurs(series));
    if (ours.length === 0) {
      throw new UsageError(printable(
        `--fail-below has nothing to judge: ${other.label} shares no like work of ours with ${base.label}`,
      ));
    }
    if (!other.complete) {
      outcome.failures.push(`${other.label}: the run did not finish`);
    }
    for (const pair of ours.filter(({ ratio }) => ratio.value < limit)) {
      const sure = (pair.ratio.interval?.high ?? pair.ratio.value) < limit;
      outcome[sure ? "failures" : "doubts"].push(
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
