import { CHUNK_SLOTS, type RootChunks } from "./root_chunks.ts";
import type { Presence } from "./presence.ts";
import type { References } from "./references.ts";

/** Keeps an object alive until it is released, or its mutator is closed. It stays in its thread. */
export interface Root extends Disposable {
  /** The object, or 0. It may be set to another. */
  ref: number;
  /** Lets the object go. It never waits, and a second call does nothing. */
  release(): void;
}

interface Chunk {
  readonly slots: number;
  readonly free: number[];
}

/** A mutator's long-lived roots, which come and go in any order. */
export class RootTable {
  readonly presence: Presence;
  readonly references: References;
  readonly #words: Int32Array;
  readonly #source: RootChunks;
  /** The chunks that have a free slot. */
  readonly #open = new Set<Chunk>();
  /** While frozen, the removals that are waiting. */
  #postponed: [Chunk, number][] | undefined;

  constructor(
    words: Int32Array,
    source: RootChunks,
    presence: Presence,
    references: References,
  ) {
    this.#words = words;
    this.#source = source;
    this.presence = presence;
    this.references = references;
  }

  /** Use it under the thread lock, or as the collector. */
  add(granule: number): Slot {
    const chunk = this.#open.values().next().value ?? this.#grow();
    const at = chunk.free.pop()!;
    if (chunk.free.length === 0) this.#open.delete(chunk);
    const slot = new Slot(this, chunk, at);
    slot.hold(granule);
    return slot;
  }

  write(at: number, granule: number): void {
    this.#words[at] = granule;
  }

  read(at: number): number {
    return this.#words[at];
  }

  /** Keeps released roots in force until `thaw`. */
  freeze(): void {
    this.#postponed ??= [];
  }

  thaw(): void {
    const postponed = this.#postponed ?? [];
    this.#postponed = undefined;
    for (const [chunk, at] of postponed) this.remove(chunk, at);
  }

  /** Needs no lock: a collector that still reads the old value only keeps it a round longer. */
  remove(chunk: Chunk, at: number): void {
    if (this.presence.closed) return;
    if (this.#postponed) return void this.#postponed.push([chunk, at]);
    Atomics.store(this.#words, at, 0);
    chunk.free.push(at);
    this.#open.add(chunk);
    if (chunk.free.length === CHUNK_SLOTS && this.#open.size > 1) {
      this.#open.delete(chunk);
      this.#source.release(chunk.slots);
    }
  }

  #grow(): Chunk {
    const slots = this.#source.claim();
    const free = Array.from({ length: CHUNK_SLOTS }, (_, i) => slots + i);
    const chunk = { slots, free };
    this.#open.add(chunk);
    return chunk;
  }
}

/** One entry of a table. */
export class Slot implements Root {
  readonly #table: RootTable;
  readonly #at: number;
  #chunk: Chunk | undefined;
  #ref = 0;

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

  /** What the slot holds, read under the thread lock. */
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

  #checkHeld(): void {
    if (this.#chunk === undefined || this.#table.presence.closed) {
      throw new Error(
        "Cannot use the root: it has been released, or its mutator closed",
      );
    }
  }
}
