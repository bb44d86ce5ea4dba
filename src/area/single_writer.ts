/**
 * Writing with no claim, while a writer is the only one.
 *
 * A new writer comes only from another's `share()`, so one that finds itself alone stays so until
 * it calls that itself. `claimed` catches up before this writer next claims or shares, and before
 * the last writer closes, since it then tells the readers where the messages end.
 */
import type { Encoded } from "../payload/slots.ts";
import type { Claimer } from "../ring/claimer.ts";
import type { PayloadType } from "../payload/types.ts";
import { SingleCursor } from "../ring/single_cursor.ts";
import type { End } from "./end.ts";

/** Starting and stopping cost about a dozen atomics, and a run often outlasts the next cleanup. */
const WORTHWHILE = 8;

/** Runs of free slots that one writer fills without claiming them. */
export class SingleWriter<T extends PayloadType> {
  readonly cursor: SingleCursor;
  /** Whether this writer was the only one when it last looked. */
  seemsAlone = true;
  readonly #end: End<T>;
  #isWorthStarting = true;
  #isRunning = false;

  constructor(end: End<T>, claimer: Claimer) {
    this.#end = end;
    this.cursor = new SingleCursor(end.core.writes, claimer);
  }

  /** Has the next write try a run, if enough slots have just been `freed`. */
  noteFreed(freed: number): void {
    this.#isWorthStarting = freed >= WORTHWHILE &&
      (this.seemsAlone = this.#end.isOnlyWriter);
  }

  /**
   * Publishes `encoded`, which the cursor has refused; or else ends the run and returns false, and
   * the caller must claim a slot.
   */
  put(encoded: Encoded): boolean {
    while (this.#findRoom()) {
      if (this.cursor.fillOne(this.#end.core.payloads, encoded)) return true;
    }
    this.stop();
    return false;
  }

  stop(): void {
    this.cursor.stop();
    if (this.#isRunning) this.#end.core.writes.catchUp();
    this.#isRunning = this.#isWorthStarting = false;
  }

  #findRoom(): boolean {
    const { cursor } = this;
    const { core } = this.#end;
    // An `onDrop` may have been called from the middle of a claim.
    if (!this.#isWorthStarting || core.dropping > 0) return false;
    this.#isRunning ||= this.seemsAlone = this.#end.isOnlyWriter;
    if (!this.#isRunning) return false;
    const room = cursor.refresh();
    if (room !== 0) return room > 0;
    core.makeRoom(core.writes.finished, 1);
    // A hook may have ended the run.
    return this.#isRunning && cursor.refresh() > 0;
  }
}
