/**
 * Moves a sequence with one atomic, for a thread that has it to itself.
 *
 * That thread has nobody to claim slots against: it uses the next one and then moves `finished`, by
 * a CAS that expects the flag `UNCLAIMED`. Meanwhile `claimed` falls behind, so `catchUp` comes
 * before any claim.
 *
 * Only this thread sets the flag, and it then reads the flags of `claimed`. Whoever pauses or closes
 * raises one of those, and then clears this one. So one of them sees the other, and nobody waits: a
 * move that comes too late fails, and has only copied to a free slot or from a filled one.
 *
 * With no claim there is nothing to repair, wherever the thread dies or its stack overflows.
 */
import { declareHint } from "../memory/hints.ts";
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import * as termination from "../runtime/termination.ts";
import { type Claimer, REFUSED } from "./claimer.ts";
import { FLAGS, POSITION, precedes, type Ring } from "./ring.ts";
import { type Sequence, UNCLAIMED, WANTED } from "./sequence.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { stopIfTerminated } = termination;

/** How far `claimed` may fall behind, with a lap to spare before positions stop comparing. */
const MOST_LAG = 2 ** 29;

export class SingleCursor {
  /** The word `finished` as this cursor has left it, with `UNCLAIMED`. */
  position = UNCLAIMED;
  protected limit = UNCLAIMED;
  private readonly words: Int32Array;
  private readonly finishedAt: number;
  protected readonly ring: Ring;
  private readonly sequence: Sequence;
  readonly #claimer: Claimer;
  #startedAt: number | undefined;

  /** `claimer` knows the room, and claims for this thread where this cursor will not do. */
  constructor(sequence: Sequence, claimer: Claimer) {
    this.words = sequence.words;
    this.finishedAt = sequence.finishedAt;
    this.ring = sequence.ring;
    this.sequence = sequence;
    this.#claimer = claimer;
    declareHint?.(
      this.words,
      this.finishedAt,
      1,
      "no other thread moves it while there is room, and a CAS confirms its flags",
    );
  }

  /**
   * Whether the slot at `position` may be used. A look at the word here would cost Bun a third of
   * its speed, so whatever else in this thread moves the sequence must first call `stop`.
   */
  get isReady(): boolean {
    return this.position !== this.limit;
  }

  /** The slots that may be used from `position` on; 0 if a move is bound to fail. */
  get room(): number {
    return this.isReady && this.#isCurrent
      ? this.ring.distance(this.position, this.limit)
      : 0;
  }

  /** Fills the next slot and publishes it, if it is known to be free. */
  fillOne(payloads: PayloadSlots, encoded: Encoded): boolean {
    if (this.position === this.limit) return false;
    // The slot may be that of the next owner by now.
    stopIfTerminated();
    payloads.write(this.ring.slotOf(this.position), encoded);
    return this.move(1);
  }

  /** Finishes `count` slots. False if a claim is needed now, and nothing has happened. */
  move(count: number): boolean {
    const start = this.position;
    // First, since the stack may overflow after the move. Running ahead only makes the next fail.
    const end = this.position = this.ring.advance(start, count);
    const found = Atomics.compareExchange(
      this.words,
      this.finishedAt,
      start,
      end,
    );
    return found === start || this.moveSlowly(found, start);
  }

  /** Looks how much room there is now. `REFUSED` if there is a flag or an unfinished claim. */
  refresh(): number {
    const claimer = this.#claimer;
    this.limit = this.position;
    if (claimer.isStopped) return REFUSED;
    claimer.prepare();
    const isStarted = this.#isStarted;
    // First, since a repair may give a claim back.
    if (!isStarted) this.sequence.repairIfSeenDamaged();
    const position = isStarted
      ? this.position & POSITION
      : this.sequence.claimWord;
    if ((position & FLAGS) !== 0) return REFUSED;
    claimer.letUpstreamGetAhead();
    const room = claimer.refreshLimit(position);
    if (room <= 0) return 0;
    // Another thread may have popped a hole at `position` meanwhile.
    if (isStarted ? !this.#isCurrent : !this.#start(position)) return REFUSED;
    this.limit = this.ring.advance(position, room) | UNCLAIMED;
    return room;
  }

  /** Forgets the room, so that nothing happens before `refresh`. */
  stop(): void {
    this.limit = this.position;
    this.#startedAt = undefined;
  }

  protected moveSlowly(found: number, start: number): boolean {
    if (this.sequence.moveWanted(found, start, this.position)) return true;
    this.stop();
    return false;
  }

  get #isCurrent(): boolean {
    return (this.words[this.finishedAt] & ~WANTED) === this.position;
  }

  get #isStarted(): boolean {
    const startedAt = this.#startedAt;
    return startedAt !== undefined && this.#isCurrent &&
      precedes(this.position, startedAt + MOST_LAG);
  }

  /** There is room at `position`, so no hole for another thread to claim. */
  #start(position: number): boolean {
    const { sequence } = this;
    this.stop();
    sequence.catchUp();
    // The flag would make the finish of a claim fail.
    if (sequence.claimWord !== position || sequence.finished !== position) {
      return false;
    }
    Atomics.or(this.words, this.finishedAt, UNCLAIMED);
    if (sequence.claimWord !== position) return false;
    this.position = this.limit = position | UNCLAIMED;
    this.#startedAt = position;
    return true;
  }
}
