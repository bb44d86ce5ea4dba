/** How long a run, and each trial in it, may take. */
import type { Pace } from "./benchmark.ts";

/** The pace of a thread that has a core to itself. */
export const FULL_PACE: Pace = { warmUpMs: 240, sampleMs: 40, samples: 3 };
export const QUICK_PACE: Pace = { warmUpMs: 60, sampleMs: 20, samples: 3 };

const MINUTE_MS = 60_000;
/** With more threads to a core than this, a barrier would be a fair part of a sample. */
const CROWDED = 4;

function crowding(threads: number, cores: number): number {
  return Math.max(1, threads / cores / CROWDED);
}

/** Stretches `pace` for threads that must share cores. */
export function paceFor(pace: Pace, threads: number, cores: number): Pace {
  return {
    // Each worker has a JIT of its own to feed, and the compilers need a core too.
    warmUpMs: pace.warmUpMs * Math.max(1, (threads + 1) / cores),
    sampleMs: pace.sampleMs * crowding(threads, cores),
    samples: pace.samples,
  };
}

/** The time after which a trial counts as hung. */
export function deadlineFor(threads: number, cores: number): number {
  return MINUTE_MS * crowding(threads, cores);
}

/** The time for a run whose number of rounds was not asked for. */
export function budgetFor(cores: number, withPeers: boolean): number {
  return MINUTE_MS * (cores > 4 ? 10 : withPeers ? 5 : 3);
}
