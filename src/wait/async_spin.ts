/**
 * Lets an async call look again for some microseconds before it sleeps, for as long as that pays. A
 * sleep and its wake-up take several times as long as a quick worker's reply.
 */
import { IS_SINGLE_CORE } from "../runtime/blocking.ts";
import { now } from "../runtime/clock.ts";
import { IS_EXPLORED } from "../runtime/this_thread.ts";
import { backOff } from "./backoff.ts";
import type { Condition } from "./blocking_driver.ts";
import type { Deadline } from "./deadline.ts";

/** Long enough for a thread that was asleep itself to wake up and answer. */
const SPIN_MS = 0.05;
/** After each spin in vain twice as many waits go without, up to this many. */
const MOST_SKIPPED = 255;
/** The looks for each reading of the clock. */
const LOOKS = 8;
const PAUSES_LOG2 = 1;

const MAY_SPIN = !IS_SINGLE_CORE && !IS_EXPLORED;

/** How spinning has paid for the async calls of one attachment on one side. */
export class AsyncSpin {
  #skipped = 0;
  #skipsLeft = 0;

  /** Whether the next wait should spin. */
  get isDue(): boolean {
    return MAY_SPIN && (this.#skipsLeft === 0 || this.#skipsLeft-- < 0);
  }

  /**
   * Resolves to whether `condition` has come to hold. Other microtasks run between the looks: one of
   * them may be about to send the request.
   */
  async spin(condition: Condition, deadline: Deadline): Promise<boolean> {
    const endsAt = now() + Math.min(SPIN_MS, deadline.remainingMs);
    do {
      for (let look = 0; look < LOOKS; look++) {
        await undefined;
        if (condition.holds() || deadline.signal?.aborted) {
          this.#skipped >>= 1;
          return true;
        }
        backOff(PAUSES_LOG2);
      }
    } while (now() < endsAt);
    this.#skipsLeft = this.#skipped;
    this.#skipped = Math.min(2 * this.#skipped + 1, MOST_SKIPPED);
    return false;
  }
}
