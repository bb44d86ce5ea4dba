/**
 * The queue's GC guard.
 *
 * | word            | written by      | meaning                                                  |
 * | --------------- | --------------- | -------------------------------------------------------- |
 * | `held`          | pausers         | a lock: the one of them that has the queue               |
 * | `refusedAt` × 2 | refused threads | the claim word at which only the pause stopped that side |
 *
 * The guard's flag lies in the word that a push or a pop claims by CAS, so registering and checking
 * are one step and cost nothing. Those inside are the claims that are not yet finished; a thread
 * asleep has none. Both sides are paused: the original queue guards only pops, though it is a push
 * during marking that gets a value collected.
 */
import type { Region } from "../memory/region.ts";
import { POSITION } from "../ring/ring.ts";
import { requireStack } from "../memory/stack.ts";
import { TryLock } from "../memory/try_lock.ts";
import { PAUSED } from "../ring/sequence.ts";
import { now } from "../runtime/clock.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { threadId, threadLocal } from "../runtime/this_thread.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import { blame, warnIfStalled } from "../wait/stall_warning.ts";
import { EventCount } from "../wait/event_count.ts";
import type { Steps } from "../wait/steps.ts";
import type { POP_SIDE, PUSH_SIDE, Side } from "./sides.ts";

const HELD = 0;
const REFUSED_AT = 1;
const EVENT = 4;

/** How long a pause lets threads go first that the one before held up. They may never come back. */
const GIVE_WAY_MS = 1;

/** The queues that this thread is pausing, and whether its callback is running. */
const heldHere = threadLocal(
  "pauses",
  () => new Map<string, "pending" | "inside">(),
);

export class Pause {
  /** Woken when a side has moved, when a pause ends, and at the close. */
  readonly eventCount: EventCount;
  readonly identity: string;
  readonly #words: Int32Array;
  readonly #at: number;
  readonly #sides: readonly Side[];
  readonly #lock: TryLock;
  readonly #stallWarningMs: number;

  constructor(
    region: Region,
    at: number,
    stallWarningMs: number,
    sides: readonly Side[],
  ) {
    this.#lock = new TryLock(region.words, at + HELD);
    this.#stallWarningMs = stallWarningMs;
    this.eventCount = new EventCount(region.words, at + EVENT, "all");
    this.identity = region.identity;
    this.#words = region.words;
    this.#at = at;
    this.#sides = sides;
  }

  /** The thread that is pausing the queue, if any is. */
  get holder(): number | undefined {
    return this.#lock.holder;
  }

  /** For a message: that thread. */
  blameHolder(): string {
    const owner = this.holder;
    const obstacles = owner === undefined ? [] : [{ owner }];
    return blame(obstacles, "end its pause");
  }

  /** Ends the pause of the thread `ended`, if it had one. The caller wakes the sleepers. */
  recover(ended: number): void {
    if (this.#lock.takeOver(ended, threadId())) this.#end();
  }

  /** After a refused claim: records whether only a pause was in the way. */
  noteRefusal(side: typeof PUSH_SIDE | typeof POP_SIDE): void {
    const { sequence, claimer } = this.#sides[side];
    if ((sequence.lastSeenFlags & PAUSED) === 0) return;
    const word = sequence.claimWord;
    if ((word & PAUSED) !== 0 && claimer.roomAfter(word) > 0) {
      Atomics.store(this.#words, this.#at + REFUSED_AT + side, word);
    }
  }

  checkNotHeldHere(): void {
    if (heldHere.has(this.identity)) {
      throw new Error(
        "Cannot block on the queue: this thread is pausing it, and would wait for itself",
      );
    }
  }

  /** Like `checkNotHeldHere`, for a pause, which may nest in this thread's own. */
  checkMayPause(): void {
    if (heldHere.get(this.identity) !== "inside") this.checkNotHeldHere();
  }

  /** Runs `fn` while nothing moves, yielding to earlier callers for part of `timeoutMs`. */
  *during<R>(fn: () => R, timeoutMs: number): Steps<R> {
    if (heldHere.get(this.identity) === "inside") return fn();
    requireStack();
    while (!this.#lock.tryLock(threadId())) {
      yield this.warning("a pause", {
        eventCount: this.eventCount,
        holds: () => this.holder === undefined,
        describe: () =>
          `another thread's pause of the queue to end${this.blameHolder()}`,
      });
    }
    stopIfTerminated();
    heldHere.set(this.identity, "pending");
    try {
      yield* this.#giveWay(Math.min(GIVE_WAY_MS, timeoutMs / 4));
      for (const { sequence } of this.#sides) sequence.raise(PAUSED);
      for (const { sequence, name } of this.#sides) {
        const holds = (): boolean => !sequence.hasClaims;
        if (holds()) continue;
        sequence.repair();
        if (holds()) continue;
        yield this.warning("a pause", {
          eventCount: this.eventCount,
          holds,
          arm(): void {
            sequence.arm();
            sequence.repair();
          },
          describe: () =>
            `another thread to finish its ${name}${sequence.blameFront()}`,
        });
      }
      heldHere.set(this.identity, "inside");
      return fn();
    } finally {
      stopIfTerminated();
      heldHere.delete(this.identity);
      this.#end();
      for (const { eventCount } of this.#sides) eventCount.wake();
      this.eventCount.wake();
    }
  }

  /** `condition`, with the queue's warning if `waiter` has to sleep on it for long. */
  warning(waiter: string, condition: Condition): Condition {
    return warnIfStalled(condition, waiter, this.#stallWarningMs);
  }

  #end(): void {
    for (const { sequence } of this.#sides) sequence.lower(PAUSED);
    this.#lock.unlock();
  }

  /** Keeps pauses that follow each other at once from starving pushes and pops. */
  *#giveWay(maxSleepMs: number): Steps<void> {
    if (maxSleepMs === 0) return;
    const endsAt = now() + maxSleepMs;
    for (const [i, { sequence, name }] of this.#sides.entries()) {
      const refusedAt = Atomics.exchange(
        this.#words,
        this.#at + REFUSED_AT + i,
        0,
      );
      const holds = (): boolean =>
        sequence.finished !== (refusedAt & POSITION) ||
        now() >= endsAt;
      if (refusedAt === 0 || holds()) continue;
      yield {
        eventCount: this.eventCount,
        maxSleepMs,
        holds,
        arm: () => sequence.arm(),
        describe: () => `a ${name} that the last pause held up`,
      };
    }
  }
}
