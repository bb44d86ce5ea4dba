/**
 * One thread's claims on a sequence, which may not overtake the sequence upstream of it.
 *
 * The claimer remembers how far upstream had finished, and looks again only when it gets there, so
 * the two sides rarely touch each other's cache lines. A remembered limit is merely cautious until
 * positions wrap around it; the sequence's `version` tells an idle thread to forget it long before.
 *
 * No CAS confirms a plain read of `version`, so that read comes after an atomic read of `claimed`.
 * The exception is a cursor that is still where this thread left it. It can have wrapped only to the
 * very same value, which no CAS of 32 bits can tell, and an atomic there costs a fifth of the speed.
 *
 * From a claim until its finish any call may overflow the stack, even one in a `catch` block. So each
 * caller has a block that gives the claim up without a call, and leaves the rest to repair.ts.
 */
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { backOff, backOffIfClose } from "../wait/backoff.ts";
import { NO_NOTE } from "./claim_notes.ts";
import type { RepairedSequence } from "./repair.ts";
import { FLAGS, POSITION, type Ring } from "./ring.ts";
import { CLAIMED, DAMAGED, ERA, ERA_SHIFT, VERSION } from "./sequence.ts";
import { LAST_HOLE, VERSION_STEP } from "./sequence.ts";

/** In place of a position: the claim failed. */
export const REFUSED = -1;

/** Damaged, so never remembered, and one that takes 2^31 steps to reach. */
const NO_VERSION = -1;
const NO_QUARTER = -1;
const NO_NOTE_YET = new Int32Array(1);

/** How a claimer's room depends on its ring. */
export interface ClaimerOptions {
  /** Claims may run this far past what upstream has finished. */
  readonly lead: number;
  /** Gets one chance to make room for `slots` from `start`. False if it has surely made none. */
  readonly replenish?: (start: number, slots: number) => boolean;
  /** May bring `limit`, which upstream has just given, nearer, if upstream has a `LAST_HOLE`. */
  readonly shorten?: (limit: number) => number;
}

/** What can try to fill one slot. */
export type Filler = Pick<Claimer, "fillOne">;

/** One view from the notes to the end of the ring, since a second one slows each claim on Bun. */
function spanOf(notes: Int32Array, ring: Int32Array): Int32Array {
  if (notes.byteOffset === ring.byteOffset) return ring;
  const length = (ring.byteOffset - notes.byteOffset) / 4 + ring.length;
  return new Int32Array(ring.buffer, notes.byteOffset, length);
}

export class Claimer {
  /** How many slots the last `claim` got. */
  count = 0;
  /** This thread's one note of the sequence. */
  note: Int32Array = NO_NOTE_YET;
  readonly version: Int32Array;
  /** How far claims may run, as last seen. */
  limit = 0;
  isStopped = false;

  private readonly sequence: RepairedSequence;
  private readonly ring: Ring;
  private readonly words: Int32Array;
  private readonly claimedAt: number;
  private readonly versionAt: number;
  private readonly upstreamAt: number;
  private readonly noteOffset: number;
  readonly #upstream: RepairedSequence;
  readonly #lead: number;
  readonly #replenish: ClaimerOptions["replenish"];
  readonly #shorten: ClaimerOptions["shorten"];
  private noteAt = 0;
  private seenVersion = NO_VERSION;
  #seenQuarter = NO_QUARTER;
  private end = 0;
  #lastFound = 0;

  constructor(
    sequence: RepairedSequence,
    upstream: RepairedSequence,
    options: ClaimerOptions,
  ) {
    this.version = sequence.version;
    this.sequence = sequence;
    this.ring = sequence.ring;
    const words = this.words = spanOf(
      sequence.notes.tables[0].words,
      sequence.words,
    );
    const at = (sequence.words.byteOffset - words.byteOffset) / 4 + sequence.at;
    this.claimedAt = at + CLAIMED;
    this.versionAt = at + VERSION;
    this.upstreamAt = at - sequence.at + upstream.at;
    this.noteOffset = sequence.noteOffset;
    this.#upstream = upstream;
    this.#lead = options.lead;
    this.#replenish = options.replenish;
    this.#shorten = options.shorten;
  }

  /**
   * Claims one slot and returns its position, or `REFUSED`. Its note stays until the next claim:
   * erasing it costs Bun a twentieth of its speed.
   *
   * A call for one value, with all that it calls, must stay within about 750 bytes of V8's bytecode,
   * or it is not inlined and boxes every float. JavaScriptCore inlines four calls deep, and only short
   * callers. Hence the literals on this path, and `private` for `#`, which takes 3 to 10 bytes more.
   */
  claimOne(): number {
    const { words, claimedAt } = this;
    let start = this.end;
    if (words[claimedAt] !== start) {
      start = Atomics.load(words, claimedAt) & POSITION;
    }
    if (
      ((this.limit - start) | 0) > 0 &&
      words[this.versionAt] === this.seenVersion
    ) {
      // Right before the CAS, this store would cost Bun a twentieth of its speed.
      words[this.noteAt] = start + this.noteOffset | 0;
      const end = this.ring.advance(start, 1);
      if (Atomics.compareExchange(words, claimedAt, start, end) === start) {
        this.end = end;
        return start;
      }
      this.withdrawNote();
    }
    return this.claim(1, 1);
  }

  /** Claims a slot, fills it and finishes it, unless the claim is refused. */
  fillOne(payloads: PayloadSlots, encoded: Encoded): boolean {
    try {
      const start = this.claimOne();
      if (start === -1) return false;
      payloads.write(this.ring.slotOf(start), encoded);
      this.finish(start);
      return true;
    } catch (error) {
      this.note[0] = 0;
      this.version[0] = this.version[0] + 2 | 1;
      throw error;
    }
  }

  /** Takes the value from the slot that `claimOne` has returned. */
  emptyOne<T extends PayloadType>(
    payloads: PayloadSlots<T>,
    start: number,
  ): PayloadValues[T] {
    const copy = payloads.copy(this.ring.slotOf(start));
    this.finish(start);
    return payloads.decode(copy);
  }

  /** `Sequence.finish` for the last claim, on this view of the words: that gains Bun a tenth. */
  finish(start: number): void {
    const words = this.words, claimedAt = this.claimedAt, end = this.end;
    const found = Atomics.compareExchange(words, claimedAt + 1, start, end);
    if (found !== start || words[claimedAt] !== end) {
      this.sequence.finishSlowly(found, start, end);
    }
  }

  /** Whether what this thread knew after its last claim, which ended at `end`, may still hold. */
  isStillAt(end: number): boolean {
    const { words } = this;
    return words[this.claimedAt] === end && this.end === end &&
      words[this.versionAt] === this.seenVersion;
  }

  /** Refuses every claim from now on. */
  stop(): void {
    this.isStopped = true;
    this.note = NO_NOTE_YET;
    this.seenVersion = NO_VERSION;
  }

  /** Claims from `least` to `most` slots. It tries again only when another thread has got a claim. */
  claim(least: number, most: number): number {
    if (this.isStopped) return REFUSED;
    const { ring } = this;
    this.prepare();
    // First, since a repair may give a claim back.
    this.sequence.repairIfSeenDamaged();
    for (let retries = 0;; retries++) {
      const isGuess = retries === 0 && this.words[this.claimedAt] === this.end;
      const start = isGuess ? this.end : this.sequence.claimWord;
      if ((start & FLAGS) !== 0) return REFUSED;
      let room = this.words[this.versionAt] === this.seenVersion
        ? ring.distance(start, this.limit)
        : 0;
      if (room < most) {
        this.letUpstreamGetAhead();
        room = this.refreshLimit(start);
        if (room < most && this.#replenish?.(start, most)) {
          // It may have run a hook that closed this end.
          if (this.isStopped) return REFUSED;
          room = this.refreshLimit(start);
        }
        // An old `start` can only make the room look larger, unless a claim is being given back.
        if (room < least) {
          // No CAS is going to confirm a guess.
          if (isGuess && this.sequence.claimWord !== start) continue;
          return REFUSED;
        }
      }
      const count = Math.min(room, most, ring.capacity);
      if (this.claimExactly(start, count)) return start;
      backOff(retries);
    }
  }

  /** Claims slots for as many as fit of the values from `from` on, fills them, and returns their number. */
  fill(
    payloads: PayloadSlots,
    batch: ArrayLike<Encoded>,
    from: number,
  ): number {
    const most = batch.length - from;
    try {
      const start = most > 0 ? this.claim(1, most) : REFUSED;
      if (start === REFUSED) return 0;
      payloads.writeMany(this.ring.slotOf(start), batch, from, this.count);
      this.finish(start);
      return this.count;
    } catch (error) {
      this.note[0] = NO_NOTE;
      this.version[0] = this.version[0] + 2 | DAMAGED;
      throw error;
    }
  }

  /** Comes before `claimExactly` and `refreshLimit`. */
  prepare(): void {
    if (this.note === NO_NOTE_YET) this.#findNote();
    stopIfTerminated();
  }

  /** Claims `count` slots if the cursor is at `start`, and there is known to be room. */
  claimExactly(start: number, count: number): boolean {
    const end = this.ring.advance(start, count);
    if (!this.sequence.tryClaim(this.note, start, end)) return false;
    this.end = end;
    this.count = count;
    return true;
  }

  /** How many slots a claim from `claimWord` could get now. */
  roomAfter(claimWord: number): number {
    const limit = (this.#upstream.finished + this.#lead) | 0;
    return this.sequence.ring.distance(claimWord, limit);
  }

  /** Comes before `refreshLimit`, and delays if that has last found little room. */
  letUpstreamGetAhead(): void {
    backOffIfClose(this.#lastFound, this.ring.capacity);
  }

  /** Like `roomAfter`, and remembers it, for a thread that is about to use that room. */
  refreshLimit(start: number): number {
    const { words, upstreamAt } = this;
    let limit = (this.#upstream.finished + this.#lead) | 0;
    if (
      words[this.versionAt] !== this.seenVersion ||
      (words[upstreamAt + VERSION] & DAMAGED |
          words[upstreamAt + LAST_HOLE]) !== 0 ||
      limit >>> ERA_SHIFT !== this.#seenQuarter
    ) limit = this.#catchUp();
    this.limit = limit;
    return this.#lastFound = this.ring.distance(start, limit);
  }

  private withdrawNote(): void {
    this.sequence.withdrawNote(this.note);
  }

  /** Returns the limit when anything rare has happened: it repairs, keeps the era, and minds holes. */
  #catchUp(): number {
    const { words, at } = this.sequence;
    // Atomic, so that it is never later than the limit that it vouches for.
    const version = Atomics.load(this.version, 0);
    if (((version | this.#upstream.version[0]) & DAMAGED) !== 0) {
      this.sequence.repair();
      this.#upstream.repair();
    }
    const limit = (this.#upstream.finished + this.#lead) | 0;
    const era = Atomics.load(words, at + ERA);
    // Every claim ends within a limit that some thread saw here, so no era is skipped.
    if ((((limit >>> ERA_SHIFT) - era) & 3) === 1) {
      this.sequence.eraseOldNotes();
      Atomics.add(this.version, 0, VERSION_STEP);
      Atomics.compareExchange(words, at + ERA, era, era + 1);
    }
    this.#seenQuarter = limit >>> ERA_SHIFT;
    this.seenVersion = (version & DAMAGED) === 0 ? version : NO_VERSION;
    return this.#shorten?.(limit) ?? limit;
  }

  #findNote(): void {
    const note = this.sequence.ownNote();
    this.noteAt = (note.byteOffset - this.words.byteOffset) / 4;
    this.note = note;
  }
}
