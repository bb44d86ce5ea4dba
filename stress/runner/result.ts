/** What `--out` saves and `--json` prints. */
import type { Header } from "../../src/harness/results/header.ts";
import {
  STRESS_FORMAT,
  STRESS_VERSION,
  type StressResult,
} from "../../src/harness/results/stress_format.ts";
import type { Run } from "./run.ts";

/** The result so far. A run that has not begun has no verdict, and is left out. */
export function resultOf(
  header: Header,
  seed: number,
  runs: readonly Run[],
): StressResult {
  const scenarios = runs.map(({ result }) => result)
    .filter(({ rounds }) => rounds > 0);
  return {
    format: STRESS_FORMAT,
    version: STRESS_VERSION,
    ...header,
    verdict: scenarios.some(({ failure }) => failure) ? "fail" : "pass",
    seed,
    cores: header.machine.usableCores,
    scenarios,
  };
}
