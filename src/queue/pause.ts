/**
 * The queue's GC guard.
 *
 * | word            | written by      | meaning                                                  |
 * | --------------- | --------------- | -------------------------------------------------------- |
 * | `held`          | pausers         | 1 while one of them has the queue                        |
 * | `refusedAt` × 2 | refused threads | the claim word at which only the pause stopped that side |
 *
 * The guard's flag lies in the word that a push or a pop claims by CAS, so registering and checking
 * are one step and cost nothing. Those inside are the claims that are not yet finished; a thread
 * asleep has none. Both sides are paused: the original queue guards only pops, though it is a push
 * during marking that gets a value collected.
 */
import type { Claimer } from "../ring/claimer.ts";
import type { Region } from "../memory/region.ts";
import { POSITION } from "../ring/ring.ts";
import { PAUSED, type Sequence } from "../ring/sequence.ts";
import { EventCount } from "../wait/event_count.ts";
import type { Steps } from "../wait/steps.ts";

export const PUSH_SIDE = 0;
export const POP_SIDE = 1;

const HELD = 0;
const REFUSED_AT = 1;
const EVENT = 4;

/** How long a pause lets threads go first that the one before held up. They may never come back. */
const GIVE_WAY_MS = 1;

/** The pushes or the pops of a queue. */
export interface Side {
  readonly sequence: Sequence;
  readonly claimer: Claimer;
  /** Where this side's callers sleep. */
  readonly eventCount: EventCount;
  readonly name: string;
}

/** The queues that this thread is pausing, and whether its callback is running. */
const heldHere = new Map<string, "pending" | "inside">();

export class Pause {
  /** Woken when a side has moved, and when a pause ends. */
  readonly eventCount: EventCount;
  readonly identity: string;
  readonly #words: Int32Array;
  readonly #at: number;
  readonly #sides: readonly Side[];

  constructor(region: Region, at: number, sides: readonly Side[]) {
    this.eventCount = new EventCount(region.words, at + EVENT, "all");
    this.identity = region.identity;
    this.#words = region.words;
    this.#at = at;
    this.#sides = sides;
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
    const words = this.#words;
    const heldAt = this.#at + HELD;
    while (Atomics.compareExchange(words, heldAt, 0, 1) !== 0) {
      yield {
        eventCount: this.eventCount,
        holds: () => Atomics.load(words, heldAt) === 0,
        describe: () => "another thread's pause of the queue to end",
      };
    }
    heldHere.set(this.identity, "pending");
    try {
      yield* this.#giveWay(Math.min(GIVE_WAY_MS, timeoutMs / 4));
      const ends = this.#sides.map(({ sequence }) => sequence.raise(PAUSED));
      for (const [i, { sequence, name }] of this.#sides.entries()) {
        const holds = (): boolean => sequence.finished === ends[i];
        if (holds()) continue;
        yield {
          eventCount: this.eventCount,
          holds,
          arm: () => sequence.arm(),
          describe: () => `another thread to finish its ${name}`,
        };
      }
      heldHere.set(this.identity, "inside");
      return fn();
    } finally {
      heldHere.delete(this.identity);
      for (const { sequence } of this.#sides) sequence.lower(PAUSED);
      Atomics.store(words, heldAt, 0);
      for (const { eventCount } of this.#sides) eventCount.wake();
      this.eventCount.wake();
    }
  }

  /** Keeps pauses that follow each other at once from starving pushes and pops. */
  *#giveWay(maxSleepMs: number): Steps<void> {
    if (maxSleepMs === 0) return;
    const endsAt = performance.now() + maxSleepMs;
    for (const [i, { sequence, name }] of this.#sides.entries()) {
      const refusedAt = Atomics.exchange(
        this.#words,
        this.#at + REFUSED_AT + i,
        0,
      );
      const holds = (): boolean =>
        sequence.finished !== (refusedAt & POSITION) ||
        performance.now() >= endsAt;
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
