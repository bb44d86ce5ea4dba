import { inMicrotask } from "../../runtime/clock.ts";
import { stopIfTerminated } from "../../runtime/termination.ts";
import { CHUNK_SLOTS, type RootChunks } from "./root_chunks.ts";
import type { SafepointState } from "../safepoint_state.ts";
import type { References } from "../references.ts";
import { showAs } from "../../runtime/inspect.ts";

/** Keeps an object alive until it is released, or its mutator is closed. It stays in its thread. */
export interface Root extends Disposable {
  /** The object, or 0. It may be set to another. */
  ref: number;
  /**
   * Stops keeping the object alive, from the next safepoint on. It never waits, and a second call
   * does nothing.
   */
  release(): void;
}

interface Chunk {
  readonly slots: number;
  readonly free: number[];
  /** Its index among the open chunks, while it is one. */
  openIndex: number;
}

/** A mutator's long-lived roots, which come and go in any order. */
export class RootTable {
  readonly safepointState: SafepointState;
  readonly references: References;
  readonly #words: Int32Array;
  readonly #source: RootChunks;
  /** The chunks that have a free slot. Not a Set, whose first entry costs more with each deletion. */
  readonly #open: Chunk[] = [];
  readonly #postponed: [Chunk, number][] = [];
  #postponesReleases = false;
  #flushQueued = false;

  constructor(
    words: Int32Array,
    source: RootChunks,
    safepointState: SafepointState,
    references: References,
  ) {
    this.#words = words;
    this.#source = source;
    this.safepointState = safepointState;
    this.references = references;
  }

  /** Use it under the thread lock, or as the collector. */
  add(granule: number): RootSlot {
    const chunk = this.#open.at(-1) ?? this.#grow();
    const { free } = chunk;
    // The slot is taken last, since any of the calls may overflow the stack.
    const slot = new RootSlot(this, chunk, free[free.length - 1]);
    slot.hold(granule);
    if (free.length === 1) this.#unlist(chunk);
    free.length--;
    return slot;
  }

  write(at: number, granule: number): void {
    this.#words[at] = granule;
  }

  /** Atomic, so that a mutator which is kept out can still tell that a weak slot has been emptied. */
  read(at: number): number {
    return Atomics.load(this.#words, at);
  }

  /** Keeps released roots in force until `resumeReleases`. */
  postponeReleases(): void {
    this.#postponesReleases = true;
  }

  resumeReleases(): void {
    this.#postponesReleases = false;
    this.#flushSoon();
  }

  /**
   * A parked mutator may have read the root just now, and has only the root to protect that bare
   * reference. So the slot stays in force until the mutator is back inside, or at a safepoint.
   */
  remove(chunk: Chunk, at: number): void {
    if (this.safepointState.inside && !this.#postponesReleases) {
      return this.#clear(chunk, at);
    }
    this.#postponed.push([chunk, at]);
    this.#flushSoon();
  }

  /** Carries out the postponed removals. Use it under the thread lock, or at a safepoint. */
  flush(): void {
    if (this.#postponesReleases || this.#postponed.length === 0) return;
    for (const [chunk, at] of this.#postponed.splice(0)) this.#clear(chunk, at);
  }

  #flushSoon(): void {
    if (this.#flushQueued) return;
    this.#flushQueued = true;
    inMicrotask(() => {
      this.#flushQueued = false;
      this.flush();
    });
  }

  /** Needs no lock: a collector that still reads the old value only keeps it a round longer. */
  #clear(chunk: Chunk, at: number): void {
    if (this.safepointState.closed) return;
    stopIfTerminated();
    Atomics.store(this.#words, at, 0);
    const free = chunk.free.push(at);
    if (free === 1) this.#list(chunk);
    if (free < CHUNK_SLOTS) return;
    if (this.#open.length > 1 || this.#source.isBorrowed(chunk.slots)) {
      this.#unlist(chunk);
      this.#source.release(chunk.slots);
    }
  }

  #grow(): Chunk {
    const slots = this.#source.claim();
    const free = Array.from({ length: CHUNK_SLOTS }, (_, i) => slots + i);
    const chunk = { slots, free, openIndex: 0 };
    this.#list(chunk);
    return chunk;
  }

  #list(chunk: Chunk): void {
    chunk.openIndex = this.#open.push(chunk) - 1;
  }

  #unlist(chunk: Chunk): void {
    const last = this.#open.pop()!;
    if (last !== chunk) this.#open[last.openIndex = chunk.openIndex] = last;
  }
}

/** One entry of a table. */
export class RootSlot implements Root {
  readonly #table: RootTable;
  readonly #at: number;
  #chunk: Chunk | undefined;
  #ref = 0;

  static {
    showAs(
      this,
      "Root",
      (root) =>
        root.#isReleased
          ? { state: "released" }
          : { state: "held", ref: root.#ref },
    );
  }

  constructor(table: RootTable, chunk: Chunk, at: number) {
    this.#table = table;
    this.#chunk = chunk;
    this.#at = at;
  }

  get ref(): number {
    this.#checkHeld();
    return this.#ref;
  }

  set ref(ref: number) {
    this.#checkHeld();
    this.hold(this.#table.references.granuleOrNull("Root.ref", ref));
  }

  /** Sets the slot, under the thread lock or as the collector. */
  hold(granule: number): void {
    this.#table.write(this.#at, granule);
    this.#ref = this.#table.references.refOf(granule);
  }

  /** Makes the slot one that the collector empties when its object dies. Under the thread lock. */
  weaken(): void {
    this.#table.write(this.#at, -this.granule);
  }

  /** What the slot holds. */
  get granule(): number {
    return Math.abs(this.#table.read(this.#at));
  }

  release(): void {
    const chunk = this.#chunk;
    this.#chunk = undefined;
    if (chunk) this.#table.remove(chunk, this.#at);
  }

  [Symbol.dispose](): void {
    this.release();
  }

  get #isReleased(): boolean {
    return this.#chunk === undefined || this.#table.safepointState.closed;
  }

  #checkHeld(): void {
    if (this.#isReleased) {
      throw new Error(
        "Cannot use the root: it has been released, or its mutator closed",
      );
    }
  }
}
