/** The thread counts of a scaling curve, when none are asked for. */
import type { Machine } from "../../src/harness/results/machine.ts";

/** The most threads that a benchmark runs. */
export const MAX_THREADS = 256;

/** Curves reach at least this many threads. Up to this many cores, every count is measured. */
const SMALL_MACHINE = 8;

/** Powers of two and the core counts; on a small machine, every count up to its cores too. */
export function defaultThreadCounts(
  machine: Pick<Machine, "physicalCores" | "usableCores">,
): number[] {
  const cores = Math.min(machine.usableCores, MAX_THREADS);
  const all = Array.from(
    { length: Math.max(cores, SMALL_MACHINE) },
    (_, i) => i + 1,
  );
  return all.filter((count) =>
    Number.isInteger(Math.log2(count)) ||
    count === cores ||
    (count < cores &&
      (cores <= SMALL_MACHINE || count === machine.physicalCores))
  );
}
