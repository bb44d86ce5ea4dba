import {
  BYTE_COUNT,
  CELL_GRANULES,
  GRANULE_WORDS,
  HEADER_WORDS,
  KINDS,
  LARGE,
  NEXT_RUN,
  PAGE_GRANULES,
  PAGE_SHIFT,
  PAGE_WORDS,
  REF_COUNT,
  RUN_END,
  wordsFor,
} from "./geometry.ts";
import { Pages } from "./pages.ts";
import { EPOCH, type Space } from "./space.ts";

/** Below this many words, a loop zeroes faster than a call to `fill`. */
const FILL_FROM_WORDS = 48;

/** For each kind of page: the run that a thread is using up, and the next one in that page. */
const NEXT = 0;
const END = 1;
const FOLLOWING = 2;
const RUN_FIELDS = 3;

/**
 * One thread's allocation: it has a page of each size class to itself, and bumps a cursor through
 * each run of free cells. It never collects. Every result is a granule, or 0 if there is no room.
 */
export class Allocator {
  readonly pages: Pages;
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #runsByOwner = new Map<number, Int32Array>();
  #runs: Int32Array = new Int32Array(0);
  #owner = 0;
  #epoch = 0;

  constructor(space: Space, owner: number) {
    this.pages = new Pages(space);
    this.#space = space;
    this.#words = space.words;
    this.#epoch = space.control[EPOCH];
    this.workFor(owner);
  }

  /** Sets whose pages the next objects go into. */
  workFor(owner: number): void {
    this.#owner = owner;
    this.#runs = this.#runsByOwner.get(owner) ??
      new Int32Array(KINDS * RUN_FIELDS);
    this.#runsByOwner.set(owner, this.#runs);
  }

  /** To be called whenever a collection may have run. True if one has. */
  catchUp(): boolean {
    const epoch = this.#space.control[EPOCH];
    if (epoch === this.#epoch) return false;
    this.#epoch = epoch;
    this.pages.rewind();
    this.dropRuns();
    return true;
  }

  /** Leaves this thread's free cells for the next sweep to find. */
  dropRuns(): void {
    for (const runs of this.#runsByOwner.values()) runs.fill(0);
  }

  /** Makes an object in the current page. */
  bump(kind: number, refCount: number, byteCount: number): number {
    const runs = this.#runs;
    const at = kind * RUN_FIELDS;
    let cell = runs[at + NEXT];
    if (cell === runs[at + END]) {
      cell = runs[at + FOLLOWING];
      if (cell === 0) return 0;
      runs[at + END] = this.#words[cell * GRANULE_WORDS + RUN_END];
      runs[at + FOLLOWING] = this.#words[cell * GRANULE_WORDS + NEXT_RUN];
    }
    runs[at + NEXT] = cell + CELL_GRANULES[kind];
    return this.#format(cell, refCount, byteCount);
  }

  /** Makes an object wherever there is room. */
  place(kind: number, refCount: number, byteCount: number): number {
    if (kind !== LARGE) {
      return this.bump(kind, refCount, byteCount) ||
        (this.#refill(kind) ? this.bump(kind, refCount, byteCount) : 0);
    }
    const count = Math.ceil(wordsFor(refCount, byteCount) / PAGE_WORDS);
    const page = this.pages.takeSpan(count);
    if (page === 0) return 0;
    this.#space.owners[page] = this.#owner;
    return this.#format(page << PAGE_SHIFT, refCount, byteCount);
  }

  #refill(kind: number): boolean {
    const runs = this.#runs;
    const at = kind * RUN_FIELDS;
    let run = runs[at + FOLLOWING] = this.pages.takePartial(kind);
    if (run === 0) {
      run = this.pages.takeFree(kind) << PAGE_SHIFT;
      if (run === 0) return false;
      runs[at + NEXT] = run;
      runs[at + END] = run + PAGE_GRANULES -
        PAGE_GRANULES % CELL_GRANULES[kind];
    }
    this.#space.owners[run >> PAGE_SHIFT] = this.#owner;
    return true;
  }

  #format(cell: number, refCount: number, byteCount: number): number {
    const words = this.#words;
    const start = cell * GRANULE_WORDS;
    const length = wordsFor(refCount, byteCount);
    words[start + REF_COUNT] = refCount;
    words[start + BYTE_COUNT] = byteCount;
    if (length >= FILL_FROM_WORDS) {
      words.fill(0, start + HEADER_WORDS, start + length);
    } else {
      for (let i = HEADER_WORDS; i < length; i++) words[start + i] = 0;
    }
    return cell;
  }
}
