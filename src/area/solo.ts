/**
 * Writing with one atomic, while a writer is the only one.
 *
 * Only a writer makes writers, so one that finds itself alone stays so until its own `share()`. It
 * has nobody to claim slots against: it fills the next free one and moves `finished`. Meanwhile
 * `claimed` falls behind, by at most a lap. It catches up before this writer next claims or shares,
 * and before the last writer's going tells the readers where the end is.
 *
 * The last reader raises `CLOSED` in `claimed` and then arms `finished`. A write that meets that
 * flag looks for `CLOSED` atomically. One that has looked just too early clears the flag with a CAS,
 * which orders the next write's plain look after the close.
 */
import type { Cells, Encoded } from "../memory/cells.ts";
import type { Claimer } from "../memory/claimer.ts";
import type { PayloadType } from "../memory/payload.ts";
import type { Ring } from "../memory/ring.ts";
import type { Sequence } from "../memory/sequence.ts";
import type { End } from "./end.ts";

/** Starting and stopping cost seven atomics, so a run shorter than this is a loss. */
const WORTHWHILE = 8;
/** How many writes claim their slots after such a run. */
const REST = 64;

/** A run of free slots that one writer fills without claiming them. */
export class Solo<T extends PayloadType> {
  /** Whether `claimed` may be behind. */
  isOn = false;

  readonly #end: End<T>;
  readonly #claimer: Claimer;
  readonly #writes: Sequence;
  readonly #ring: Ring;
  readonly #cells: Cells<T>;
  #first = 0;
  #position = 0;
  #limit = 0;
  #rest = 0;

  constructor(end: End<T>, claimer: Claimer) {
    this.#end = end;
    this.#claimer = claimer;
    this.#writes = end.core.writes;
    this.#ring = end.core.ring;
    this.#cells = end.core.cells;
  }

  /** Starts a run over all the room there is, if this writer is alone and has no claim under way. */
  start(): void {
    if (this.#rest > 0) return void this.#rest--;
    // An `onDrop` may have been called from the middle of a claim.
    if (!this.#end.isOnlyWriter || this.#end.core.dropping > 0) return;
    const position = this.#writes.finished;
    if (this.#writes.claimWord !== position) return;
    const room = this.#claimer.roomAfter(position);
    this.#first = this.#position = position;
    this.#limit = this.#ring.advance(position, room);
    this.isOn = true;
  }

  /** Publishes `encoded`, or else stops, at the end of the run or because the Area has closed. */
  put(encoded: Encoded): boolean {
    const start = this.#position;
    if (start !== this.#limit && this.#writes.lastSeenFlags === 0) {
      const end = this.#position = this.#ring.advance(start, 1);
      this.#cells.write(this.#ring.slotOf(start), encoded);
      if (this.#writes.pass(start, end)) return true;
    }
    this.stop();
    return false;
  }

  stop(): void {
    if (!this.isOn) return;
    this.isOn = false;
    this.#writes.catchUp();
    const length = this.#ring.distance(this.#first, this.#position);
    if (length < WORTHWHILE) this.#rest = REST;
  }
}
