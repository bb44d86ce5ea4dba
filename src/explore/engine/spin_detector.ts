/**
 * Tells a polling loop from progress, within one turn of one thread.
 *
 * A step is a *repeat* if the thread already took it in this turn with shared
 * memory just as it is now, and has called `Atomics.pause` since, or has taken
 * it several times. Stopping the thread at a repeat would show the others
 * nothing new, so a loop adds no schedules however often it goes round.
 */

/** Without a `pause`, the same step is taken this often before it repeats. */
const FRESH_VISITS = 3;

/** Repeats after which a loop is taken to wait for another thread. */
const PATIENCE = 2_000;
/** The same when nobody else can run, so that a long bounded loop can end. */
const LAST_PATIENCE = 1_000_000;

const PAUSES_PER_REPEAT = 16;

export class SpinDetector {
  readonly #visits = new Map<number, number>();
  #paused = false;
  #repeats = 0;
  #patience = PATIENCE;

  /** How many repeats there have been since the last step that was none. */
  get repeats(): number {
    return Math.floor(this.#repeats);
  }

  get isLastTry(): boolean {
    return this.#patience === LAST_PATIENCE;
  }

  reset(): void {
    if (this.#visits.size > 0) this.#visits.clear();
    this.#endStreak();
  }

  beginLastTry(): void {
    this.#repeats = 0;
    this.#patience = LAST_PATIENCE;
  }

  /** `step` is a hash of the operation, its word and all shared memory. */
  isRepeat(step: number): boolean {
    const visits = this.#visits.get(step) ?? 0;
    if (visits >= (this.#paused ? 1 : FRESH_VISITS)) {
      this.#repeats++;
      return true;
    }
    this.#visits.set(step, visits + 1);
    this.#endStreak();
    return false;
  }

  /** Returns whether the thread should now sit out. */
  pause(): boolean {
    this.#paused = true;
    this.#repeats += 1 / PAUSES_PER_REPEAT;
    return this.#repeats >= this.#patience;
  }

  /**
   * Whether to sit out at a repeat. That comes later than at a `pause`, where a
   * loop holds nothing; `slack` keeps it from always being at the same step.
   */
  isOverdue(slack: number): boolean {
    return this.#repeats >= this.#patience + PATIENCE / 4 + slack;
  }

  #endStreak(): void {
    this.#paused = false;
    this.#repeats = 0;
    this.#patience = PATIENCE;
  }
}
