/**
 * Writing with one atomic, while a writer is the only one.
 *
 * A new writer comes only from another's `share()`, so one that finds itself alone stays so until
 * it calls that itself. It has nobody to claim slots against: it fills the next free one and moves
 * `finished`. Meanwhile `claimed` falls behind, by at most a lap. It catches up before this writer
 * next claims or shares, and before the last writer closes, since `claimed` then tells the readers
 * where the messages end.
 *
 * The last reader raises `CLOSED` in `claimed` and then arms `finished`. A write that finds
 * `finished` armed reads `CLOSED` atomically. If it read just too early, it clears the armed flag
 * with a CAS, and that CAS makes the next write's plain read see `CLOSED`.
 */
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import type { Claimer } from "../ring/claimer.ts";
import type { PayloadType } from "../payload/types.ts";
import type { Ring } from "../ring/ring.ts";
import type { Sequence } from "../ring/sequence.ts";
import type { End } from "./end.ts";

/** Starting and stopping cost seven atomics, so a shorter run is a loss. */
const WORTHWHILE = 8;

/** Runs of free slots that one writer fills without claiming them. */
export class SingleWriter<T extends PayloadType> {
  /**
   * Whether `put` is worth a call. It is set only at first and after a cleanup: any more code on the
   * path of a claimed write keeps V8 from inlining it, and costs a seventh of its speed.
   */
  isWorthTrying = true;

  readonly #end: End<T>;
  readonly #claimer: Claimer;
  private readonly writes: Sequence;
  private readonly ring: Ring;
  private readonly payloads: PayloadSlots<T>;
  #isRunning = false;
  private position = 0;
  private limit = 0;

  constructor(end: End<T>, claimer: Claimer) {
    this.#end = end;
    this.#claimer = claimer;
    this.writes = end.core.writes;
    this.ring = end.core.ring;
    this.payloads = end.core.payloads;
  }

  /** Has the next write try a run, if enough slots have just been `freed`. */
  noteFreed(freed: number): void {
    this.isWorthTrying = freed >= WORTHWHILE;
  }

  /**
   * Publishes `encoded`, or else ends the run and returns false: the caller must then claim a slot.
   */
  put(encoded: Encoded): boolean {
    if (this.position !== this.limit || this.start()) {
      const start = this.position;
      if (this.writes.lastSeenFlags === 0) {
        const end = this.position = this.ring.advance(start, 1);
        try {
          this.payloads.write(this.ring.slotOf(start), encoded);
          if (this.writes.finishUnclaimed(start, end)) return true;
        } catch (error) {
          // With no stack left. The next write ends the run, and repairs if need be.
          this.limit = end;
          throw error;
        }
      }
    }
    this.stop();
    return false;
  }

  stop(): void {
    if (this.#isRunning) this.writes.catchUp();
    this.#isRunning = this.isWorthTrying = false;
    this.limit = this.position;
  }

  /** Starts a run over all the room there is, if this writer is alone and has no claim under way. */
  private start(): boolean {
    this.#claimer.prepare();
    // An `onDrop` may have been called from the middle of a claim.
    if (this.#end.core.dropping > 0) return false;
    if (!this.#end.isOnlyWriter) return false;
    const position = this.writes.finished;
    // They differ under an open reservation, once closed, and after a run that has yet to catch up.
    if (this.writes.claimWord !== position) return false;
    const room = this.#claimer.refreshLimit(position);
    this.position = position;
    this.limit = this.ring.advance(position, room);
    return this.#isRunning = room > 0;
  }
}
