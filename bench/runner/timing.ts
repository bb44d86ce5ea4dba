/** How long a trial takes. */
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

/** For trials that take turns: more samples, and an even number, so that the order is balanced. */
export function pairedTiming(timing: Timing): Timing {
  return { ...timing, samples: 2 * timing.samples };
}

/** The time after which a trial's turn counts as hung. */
export function deadlineFor(threads: number, cores: number): number {
  return MINUTE_MS * oversubscriptionFactor(threads, cores);
}
