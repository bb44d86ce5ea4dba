/**
 * One thread's claims on a sequence, which may not overtake the sequence upstream of it.
 *
 * The claimer remembers how far upstream had finished, and looks again only when it gets there, so
 * the two sides rarely touch each other's cache lines. A remembered limit is merely cautious until
 * positions wrap around it; the sequence's `era` tells an idle thread to forget it long before.
 *
 * No CAS confirms a plain read of `era`, so that read comes after an atomic read of `claimed`. The
 * exception is a cursor that is still where this thread left it. It can have wrapped only to the
 * very same value, which no CAS of 32 bits can tell, and an atomic there costs a fifth of the speed.
 */
import { backOff, backOffIfClose } from "../wait/backoff.ts";
import { FLAGS, POSITION, type Ring } from "./ring.ts";
import { CLAIMED, ERA, ERA_SHIFT, type Sequence } from "./sequence.ts";

/** In place of a position: the claim failed. */
export const REFUSED = -1;

const NO_ERA = -1;

export class Claimer {
  /** How many slots the last `claim` got. */
  count = 0;

  readonly #sequence: Sequence;
  readonly #ring: Ring;
  readonly #words: Int32Array;
  readonly #claimedAt: number;
  readonly #eraAt: number;
  readonly #upstream: Sequence;
  readonly #lead: number;
  readonly #replenish: (() => void) | undefined;
  #limit = 0;
  #era = NO_ERA;
  #start = 0;
  #end = 0;
  #stopped = false;
  #lastFound = 0;

  /**
   * Claims may run up to `lead` past what `upstream` has finished. When that is too little,
   * `replenish` gets one chance to move it.
   */
  constructor(
    sequence: Sequence,
    upstream: Sequence,
    lead: number,
    replenish?: () => void,
  ) {
    this.#sequence = sequence;
    this.#ring = sequence.ring;
    this.#words = sequence.words;
    this.#claimedAt = sequence.at + CLAIMED;
    this.#eraAt = sequence.at + ERA;
    this.#upstream = upstream;
    this.#lead = lead;
    this.#replenish = replenish;
  }

  /**
   * Claims one slot and returns its index, or `REFUSED`. `finish` comes next.
   *
   * A call for one value, with all that it calls, must stay within about 750 bytes of bytecode.
   * Beyond that V8 does not inline it into its caller, and boxes every float on the way.
   */
  claimSlot(): number {
    const words = this.#words;
    const at = this.#claimedAt;
    let start = this.#end;
    if (words[at] !== start) start = Atomics.load(words, at) & POSITION;
    if (((this.#limit - start) | 0) > 0 && words[this.#eraAt] === this.#era) {
      const end = this.#ring.advance(start, 1);
      if (Atomics.compareExchange(words, at, start, end) === start) {
        this.#end = end;
        return this.#ring.slotOf(this.#start = start);
      }
    }
    return this.#claimSlotSlowly();
  }

  /** Finishes the slot that `claimSlot` has just returned. */
  finish(): void {
    this.#sequence.finish(this.#start, this.#end);
  }

  /** Refuses every claim from now on. */
  stop(): void {
    this.#stopped = true;
    this.#era = NO_ERA;
  }

  /** Claims from `least` to `most` slots. It tries again only when another thread has got a claim. */
  claim(least: number, most: number): number {
    if (this.#stopped) return REFUSED;
    const sequence = this.#sequence;
    const { words, at, ring } = sequence;
    for (let retries = 0;; retries++) {
      const start = sequence.claimWord;
      if ((start & FLAGS) !== 0) return REFUSED;
      let room = words[at + ERA] === this.#era
        ? ring.distance(start, this.#limit)
        : 0;
      if (room < most) {
        backOffIfClose(this.#lastFound, ring.capacity);
        room = this.refreshLimit(start);
        if (room < most && this.#replenish !== undefined) {
          this.#replenish();
          room = this.refreshLimit(start);
        }
        // An old `start` can only make the room look larger, unless a claim is being given back.
        if (room < least) return REFUSED;
      }
      const count = Math.min(room, most, ring.capacity);
      if (sequence.exchangeClaim(start, ring.advance(start, count)) === start) {
        this.count = count;
        return start;
      }
      backOff(retries);
    }
  }

  /** How many slots a claim from `claimWord` could get now. */
  roomAfter(claimWord: number): number {
    const limit = (this.#upstream.finished + this.#lead) | 0;
    return this.#sequence.ring.distance(claimWord, limit);
  }

  /** Like `roomAfter`, and keeps the era, for a thread that is about to use that room. */
  refreshLimit(start: number): number {
    const { words, at, ring } = this.#sequence;
    // Atomic, so that it is never later than the limit that it vouches for.
    let era = Atomics.load(words, at + ERA);
    const limit = (this.#upstream.finished + this.#lead) | 0;
    // Every claim ends within a limit that some thread saw here, so no era is skipped.
    if ((((limit >>> ERA_SHIFT) - era) & 3) === 1) {
      Atomics.compareExchange(words, at + ERA, era, era + 1);
      era = (era + 1) | 0;
    }
    this.#era = era;
    this.#limit = limit;
    return this.#lastFound = ring.distance(start, limit);
  }

  #claimSlotSlowly(): number {
    const start = this.claim(1, 1);
    if (start === REFUSED) return REFUSED;
    this.#end = this.#ring.advance(start, 1);
    return this.#ring.slotOf(this.#start = start);
  }
}
