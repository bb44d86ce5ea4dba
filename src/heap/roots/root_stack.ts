import { CHUNK_SLOTS, type RootChunks } from "./root_chunks.ts";

/** A mutator's stack of roots. Use it under the thread lock. */
export class RootStack {
  readonly #words: Int32Array;
  readonly #source: RootChunks;
  /** Full chunks below the current one, on top of a 0. */
  readonly #below: number[] = [];
  /** An emptied chunk, kept so that a stack which hovers at a boundary stays cheap. */
  #above = 0;
  #chunk = 0;
  #top = 0;
  #end = 0;

  constructor(words: Int32Array, source: RootChunks) {
    this.#words = words;
    this.#source = source;
  }

  get depth(): number {
    const full = Math.max(0, this.#below.length - 1);
    return full * CHUNK_SLOTS + this.#top - this.#chunk;
  }

  push(granule: number): void {
    if (this.#top === this.#end) this.#stepUp();
    this.#words[this.#top++] = granule;
  }

  pop(): number {
    if (this.#top === this.#chunk) this.#stepDown();
    const top = --this.#top;
    const granule = this.#words[top];
    this.#words[top] = 0;
    return granule;
  }

  /** Gives up its empty chunks if they are borrowed, and says whether any was. */
  releaseBorrowed(): boolean {
    let had = this.#releaseAbove();
    if (this.#chunk !== 0 && this.#top === this.#chunk) {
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
    this.#below.push(this.#chunk);
    this.#above = 0;
    this.#top = this.#chunk = chunk;
    this.#end = chunk + CHUNK_SLOTS;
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
    this.#above = this.#chunk;
    this.#chunk = below;
    this.#top = this.#end = this.#chunk && this.#chunk + CHUNK_SLOTS;
  }
}
