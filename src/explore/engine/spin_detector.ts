/**
 * Detects that a thread is spinning, within one turn of that thread.
 *
 * A step is a *repeat* if the thread already took it in this turn with shared memory just as it is
 * now, and has called `Atomics.pause` since, or has taken it several times. Preempting the thread
 * at a repeat would show the others nothing new, so a spin loop adds no schedules however long it
 * runs.
 */

/** Without a `pause`, the same step is taken this often before it counts as a repeat. */
const FRESH_VISITS = 3;

/** Repeats after which a loop is taken to wait for another thread. */
const REPEAT_LIMIT = 2_000;
/** The same when nobody else can run, so that a long bounded loop can end. */
const LAST_TRY_REPEAT_LIMIT = 1_000_000;

/** How many repeats each of these counts for, in rough proportion to its time. */
export const PAUSE = 1 / 16;
export const PLAIN_READ = 1 / 16;
export const IMMEDIATE = 8;

export class SpinDetector {
  readonly #visits = new Map<number, number>();
  #paused = false;
  #repeats = 0;
  #repeatLimit = REPEAT_LIMIT;

  /** How many repeats there have been since the last step that was not a repeat. */
  get repeats(): number {
    return Math.floor(this.#repeats);
  }

  get isLastTry(): boolean {
    return this.#repeatLimit === LAST_TRY_REPEAT_LIMIT;
  }

  reset(): void {
    if (this.#visits.size > 0) this.#visits.clear();
    this.#endStreak();
  }

  beginLastTry(): void {
    this.#repeats = 0;
    this.#repeatLimit = LAST_TRY_REPEAT_LIMIT;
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

  /** Like `count`, for something that shows that the thread is waiting. */
  pause(repeats: number): boolean {
    this.#paused = true;
    return this.count(repeats);
  }

  /** Adds to the repeats. Returns whether the thread should now yield to the others. */
  count(repeats: number): boolean {
    this.#repeats += repeats;
    return this.#repeats >= this.#repeatLimit;
  }

  /**
   * Whether to yield at a repeat. The limit is higher than at a `pause`, which is the better place
   * because a loop holds nothing there. `slack` varies the step at which the thread yields.
   */
  shouldYield(slack: number): boolean {
    return this.#repeats >= this.#repeatLimit + REPEAT_LIMIT / 4 + slack;
  }

  #endStreak(): void {
    this.#paused = false;
    this.#repeats = 0;
    this.#repeatLimit = REPEAT_LIMIT;
  }
}
