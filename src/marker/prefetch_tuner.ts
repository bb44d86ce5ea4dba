import { now } from "../runtime/clock.ts";

/** Work between two looks at the clock. A small marking never takes one. */
const WINDOW = 16_384;
const WINDOWS_BETWEEN_TRIALS = 16;
/** A scan that is faster than this, for each object or reference, is not waiting for memory. */
const MEMORY_BOUND_MS = 10e-6;

/**
 * Decides whether a tracer prefetches, by timing the other way now and then.
 *
 * Prefetching takes a quarter off the time on a graph scattered over memory, and doubles it on one that
 * the hardware prefetches already. Addresses alone do not tell which a graph is; the clock does.
 */
export class PrefetchTuner {
  prefetches = false;
  readonly #nowMs: () => number;
  #work = 0;
  /** When the window began, or NaN in the first. */
  #since = NaN;
  #windowsToTrial = 2;
  /** The lowest cost since the last trial. */
  #costMs = Infinity;

  constructor(nowMs: () => number = now) {
    this.#nowMs = nowMs;
  }

  /** Counts work done in the present way. */
  note(work: number): void {
    this.#work += work;
    if (this.#work >= WINDOW) this.#endWindow(this.#nowMs());
  }

  #endWindow(nowMs: number): void {
    const costMs = (nowMs - this.#since) / this.#work;
    this.#since = nowMs;
    this.#work = 0;
    if (this.#windowsToTrial === 0) {
      if (costMs >= this.#costMs) this.prefetches = !this.prefetches;
      this.#restart();
    } else if (costMs >= 0) {
      this.#costMs = Math.min(this.#costMs, costMs);
      if (--this.#windowsToTrial > 0) return;
      if (this.prefetches || this.#costMs > MEMORY_BOUND_MS) {
        this.prefetches = !this.prefetches;
      } else this.#restart();
    }
  }

  #restart(): void {
    this.#windowsToTrial = WINDOWS_BETWEEN_TRIALS;
    this.#costMs = Infinity;
  }
}
