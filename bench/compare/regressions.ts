/** Finds the regressions for which `--fail-below` exits 1. */

import { type Flag, flag, UsageError } from "../../src/harness/flags.ts";
import { counted } from "../../src/harness/format.ts";
import { printable, printError } from "../../src/harness/terminal.ts";
import { entryName, isOurs, seriesName } from "../results/names.ts";
import { formatNumber } from "../results/quantity.ts";
import { failedScenarios } from "../results/stress_results.ts";
import type { Comparison, Pair } from "./comparison.ts";
import { MIN_PROCESSES } from "./ratio.ts";

/** The flag, as `compare` and `bench --against` take it. */
export const FAIL_BELOW: Flag<number> = flag.number(
  "RATIO",
  "Exit 1 if a ratio is clearly below this, such as 0.9",
);

/** What `--fail-below` found, one line of text for each finding. */
export interface Regressions {
  failures: string[];
  /** Ratios below the limit that noise could explain. */
  withinNoise: string[];
  /** What was measured or asked for, and has no say in the outcome. */
  notJudged: string[];
}

/**
 * Fails our own work whose whole interval lies below `limit`. Among a hundred ratios some fall
 * below any limit by chance, and a check that failed on those would soon be switched off.
 */
export function findRegressions(
  comparisons: readonly Comparison[],
  limit: number,
): Regressions {
  const outcome: Regressions = { failures: [], withinNoise: [], notJudged: [] };
  for (const { base, other, isPaired, pairs } of comparisons) {
    const ours = pairs.filter(({ series }) => isOurs(series));
    const failed = failedScenarios(other);
    if (ours.length === 0 && failed.length === 0) {
      throw new UsageError(printable(
        `--fail-below has nothing to judge: ${other.label} and ${base.label} have no work of ours in common`,
      ));
    }
    if (!other.complete) {
      outcome.failures.push(`${other.label}: the run did not finish`);
    }
    for (const { name, threads } of failed) {
      outcome.failures.push(
        `${other.label}: ${name} failed on ${counted(threads, "thread")}`,
      );
    }
    for (const entry of isPaired ? base.skipped : []) {
      outcome.notJudged.push(
        `${entryName(entry)}: in ${base.label} it ${entry.reason}`,
      );
    }
    // A scenario's rate varies too much for one round of it to decide anything.
    const judged = ours.filter(({ ratio }) => !other.stress || ratio.interval);
    if (judged.length < ours.length) {
      outcome.notJudged.push(
        `${other.label}: ${
          counted(ours.length - judged.length, "rate")
        } of scenarios ` +
          `with fewer than ${MIN_PROCESSES} rounds; give stress a --duration`,
      );
    }
    for (const pair of judged.filter(({ ratio }) => ratio.value < limit)) {
      const isClear = (pair.ratio.interval?.high ?? pair.ratio.value) < limit;
      outcome[isClear ? "failures" : "withinNoise"].push(
        `${other.label}: ${describe(pair)}`,
      );
    }
  }
  return outcome;
}

/** Prints the outcome on standard error, so that other output stays clean. Gives the exit code. */
export function reportRegressions(
  { failures, withinNoise, notJudged }: Regressions,
  limit: number,
): number {
  const list = (title: string, lines: string[]) =>
    printError(
      [`\n${title}`, ...lines.map((line) => `- ${printable(line)}`)].join("\n"),
    );
  if (withinNoise.length > 0) {
    list(`Below ${limit}, but within the noise:`, withinNoise);
  }
  if (notJudged.length > 0) list("Not judged:", notJudged);
  const verdict = failures.length > 0 ? "failed:" : "passed.";
  list(`--fail-below ${limit} ${verdict}`, failures);
  return failures.length > 0 ? 1 : 0;
}

function describe({ series, base, ratio }: Pair): string {
  const bound = ratio.interval
    ? `at most ${formatNumber(ratio.interval.high)}`
    : "too few processes for an interval";
  return `${seriesName(series)}, ${counted(base.threads, "thread")}: ` +
    `${formatNumber(ratio.value)} (${bound})`;
}
