import type { FastState } from "../fast_state.ts";
import { CHUNK_SLOTS, type RootChunks } from "./root_chunks.ts";

/** A mutator's stack of roots. Use it under the thread lock. */
export class RootStack {
  readonly #fast: FastState;
  readonly #source: RootChunks;
  /** Full chunks below the current one, on top of a 0. */
  readonly #below: number[] = [];
  /** An emptied chunk, kept so that a stack which hovers at a boundary stays cheap. */
  #above = 0;

  constructor(fast: FastState, source: RootChunks) {
    this.#fast = fast;
    this.#source = source;
  }

  get depth(): number {
    const full = Math.max(0, this.#below.length - 1);
    return full * CHUNK_SLOTS + this.#fast.stackTop - this.#fast.stackBottom;
  }

  push(granule: number): void {
    const fast = this.#fast;
    if (fast.stackTop === fast.stackEnd) this.#stepUp();
    fast.words[fast.stackTop++] = granule;
  }

  pop(): number {
    const fast = this.#fast;
    if (fast.stackTop === fast.stackBottom) this.#stepDown();
    return fast.pop();
  }

  /** Gives up its empty chunks if they are borrowed, and says whether any was. */
  releaseBorrowed(): boolean {
    let had = this.#releaseAbove();
    const { stackBottom, stackTop } = this.#fast;
    if (stackBottom !== 0 && stackTop === stackBottom) {
      this.#leaveChunk();
      had = this.#releaseAbove() || had;
    }
    return had;
  }

  #releaseAbove(): boolean {
    if (!this.#source.isBorrowed(this.#above)) return false;
    this.#source.release(this.#above);
    this.#above = 0;
    return true;
  }

  #stepUp(): void {
    const chunk = this.#above ||= this.#source.claim();
    const fast = this.#fast;
    this.#below.push(fast.stackBottom);
    this.#above = 0;
    fast.stackTop = fast.stackBottom = chunk;
    fast.stackEnd = chunk + CHUNK_SLOTS;
  }

  #stepDown(): void {
    if (this.depth === 0) {
      throw new Error("Cannot call popRoot: no root has been pushed");
    }
    this.#leaveChunk();
  }

  #leaveChunk(): void {
    // In an order that any of the calls may overflow the stack in.
    if (this.#above !== 0) this.#source.release(this.#above);
    this.#above = 0;
    const below = this.#below.pop()!;
    const fast = this.#fast;
    this.#above = fast.stackBottom;
    fast.stackBottom = below;
    fast.stackTop = fast.stackEnd = below && below + CHUNK_SLOTS;
  }
}
