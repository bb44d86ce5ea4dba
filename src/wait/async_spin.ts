/**
 * Lets an async call look again for some microseconds before it sleeps, for as long as that pays. A
 * sleep and its wake-up take several times as long as a quick worker's reply.
 */
import { IS_SINGLE_CORE } from "../runtime/blocking.ts";
import { now } from "../runtime/clock.ts";
import { IS_EXPLORED } from "../runtime/this_thread.ts";
import { backOff } from "./backoff.ts";
import type { Deadline } from "./deadline.ts";
import { SpinHistory } from "./spin_history.ts";

/** A wait that is no longer than this was worth a spin. */
const SHORT_MS = 0.02;
/** After a sleep the other thread probably sleeps too, and takes this long to answer. */
const LONG_MS = 0.15;
/** The most waits in a row that go without a spin. */
const MOST_SKIPPED = 511;
/** The looks for each reading of the clock. */
const LOOKS = 8;
/** More than fit into `LONG_MS`. They end a spin whose clock has been stopped. */
const MOST_READINGS = 1024;
const PAUSES_LOG2 = 1;

const MAY_SPIN = !IS_SINGLE_CORE && !IS_EXPLORED;

/** How spinning has paid for the async calls of one attachment on one side. */
export class AsyncSpin {
  readonly #history = new SpinHistory(MOST_SKIPPED);
  #limitMs = SHORT_MS;

  /** Whether the next wait should spin. */
  get isDue(): boolean {
    return MAY_SPIN && this.#history.isDue;
  }

  /**
   * Resolves to whether `condition` has come to hold. Other microtasks run between the looks: one of
   * them may be about to send the request.
   */
  async spin(
    condition: { holds(): boolean },
    deadline: Deadline,
  ): Promise<boolean> {
    const endsAt = now() + Math.min(this.#limitMs, deadline.remainingMs);
    let readings = 0;
    do {
      for (let look = 0; look < LOOKS; look++) {
        await undefined;
        if (condition.holds() || deadline.signal?.aborted) {
          if (this.#limitMs === SHORT_MS) this.#history.notePaid();
          this.#limitMs = SHORT_MS;
          return true;
        }
        backOff(PAUSES_LOG2);
      }
    } while (now() < endsAt && ++readings < MOST_READINGS);
    this.#limitMs = LONG_MS;
    this.#history.noteInVain();
    return false;
  }
}
