/**
 * Writing with no claim, while a writer is the only one.
 *
 * A new writer comes only from another's `share()`, so one that finds itself alone stays so until
 * it calls that itself. `claimed` catches up before this writer next claims or shares, and before
 * the last writer closes, since it then tells the readers where the messages end.
 */
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import type { Claimer } from "../ring/claimer.ts";
import type { PayloadType } from "../payload/types.ts";
import { SingleCursor } from "../ring/single_cursor.ts";
import type { End } from "./end.ts";

/** Starting and stopping cost about a dozen atomics, and a run often outlasts the next cleanup. */
const WORTHWHILE = 8;

/** Runs of free slots that one writer fills without claiming them. */
export class SingleWriter<T extends PayloadType> {
  /**
   * Whether `put` is worth a call. It is set only at first and after a cleanup: any more code on the
   * path of a claimed write keeps V8 from inlining it, and costs a seventh of its speed.
   */
  isWorthTrying = true;

  readonly #end: End<T>;
  private readonly cursor: SingleCursor;
  private readonly payloads: PayloadSlots<T>;
  #isRunning = false;

  constructor(end: End<T>, claimer: Claimer) {
    this.#end = end;
    this.cursor = new SingleCursor(end.core.writes, claimer);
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
    do {
      if (this.cursor.fillOne(this.payloads, encoded)) return true;
    } while (this.start());
    return false;
  }

  stop(): void {
    this.cursor.stop();
    if (this.#isRunning) this.#end.core.writes.catchUp();
    this.#isRunning = this.isWorthTrying = false;
  }

  /** Finds or makes room for a run, if this writer is alone and has no claim under way. */
  private start(): boolean {
    const { cursor } = this;
    const { core } = this.#end;
    // An `onDrop` may have been called from the middle of a claim.
    if (core.dropping === 0 && (this.#isRunning || this.#end.isOnlyWriter)) {
      this.#isRunning = true;
      let room = cursor.refresh();
      if (room === 0) {
        core.makeRoom(core.writes.finished, 1);
        // A hook may have ended the run.
        if (this.#isRunning) room = cursor.refresh();
      }
      if (room > 0) return true;
    }
    this.stop();
    return false;
  }
}
