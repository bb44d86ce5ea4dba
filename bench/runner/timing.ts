/** How long a run, and each trial in it, may take. */
import type { Timing } from "./benchmark.ts";

/** The timing when each thread has a core to itself. */
export const FULL_TIMING: Timing = { warmUpMs: 240, sampleMs: 40, samples: 3 };
export const QUICK_TIMING: Timing = { warmUpMs: 60, sampleMs: 20, samples: 3 };

const MINUTE_MS = 60_000;
/** With more threads per core than this, the barrier would take a fair part of a sample. */
const MAX_THREADS_PER_CORE = 4;

function oversubscriptionFactor(threads: number, cores: number): number {
  return Math.max(1, threads / cores / MAX_THREADS_PER_CORE);
}

/** Lengthens the warm-up and the samples when threads must share cores. */
export function timingFor(
  timing: Timing,
  threads: number,
  cores: number,
): Timing {
  return {
    // Each worker must warm up its own JIT, and the compiler threads need a core too.
    warmUpMs: timing.warmUpMs * Math.max(1, (threads + 1) / cores),
    sampleMs: timing.sampleMs * oversubscriptionFactor(threads, cores),
    samples: timing.samples,
  };
}

/** The time after which a trial counts as hung. */
export function deadlineFor(threads: number, cores: number): number {
  return MINUTE_MS * oversubscriptionFactor(threads, cores);
}

/** The time that a whole run may take when `--processes` is not given. */
export function budgetFor(cores: number, withPeers: boolean): number {
  return MINUTE_MS * (cores > 4 ? 10 : withPeers ? 5 : 3);
}
