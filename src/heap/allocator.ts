import * as geometry from "./geometry.ts";
import { Pages } from "./pages.ts";
import { BLANK_FROM, EPOCH, type Space } from "./space.ts";

// Local constants, for the reason that accessors.ts gives.
const { BYTE_COUNT, GRANULE_WORDS, HEADER_WORDS, REF_COUNT } = geometry;
const { CELL_GRANULES, KIND_BY_WORDS, KINDS, LARGE, NEXT_RUN, RUN_END } =
  geometry;
const { PAGE_GRANULES, PAGE_SHIFT, PAGE_WORDS, wordsFor } = geometry;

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
  /** Unknown until the mutator first has the thread lock. */
  #epoch: number | undefined;

  constructor(space: Space, owner: number) {
    this.pages = new Pages(space);
    this.#space = space;
    this.#words = space.words;
    this.workFor(owner);
  }

  /** Sets whose pages the next objects go into. */
  workFor(owner: number): void {
    this.#owner = owner;
    this.#runs = this.#runsByOwner.get(owner) ??
      new Int32Array(KINDS * RUN_FIELDS);
    this.#runsByOwner.set(owner, this.#runs);
  }

  /** To be called whenever a collection may have run. True if one has, and at first. */
  catchUp(): boolean {
    const epoch = this.#space.control[EPOCH];
    if (epoch === this.#epoch) return false;
    this.pages.rewind();
    this.dropRuns();
    this.#epoch = epoch;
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
    if (cell === runs[at + END] && (cell = this.#nextRun(at)) === 0) return 0;
    runs[at + NEXT] = cell + CELL_GRANULES[kind];
    return this.#format(cell, refCount, byteCount);
  }

  /** Like `bump`, for an object that is surely small. */
  bumpSmall(refCount: number, byteCount: number): number {
    const words = HEADER_WORDS + refCount + (byteCount + 3 >> 2);
    return this.bump(KIND_BY_WORDS[words], refCount, byteCount);
  }

  /** Makes an object wherever there is room. */
  place(kind: number, refCount: number, byteCount: number): number {
    if (kind !== LARGE) {
      return this.bump(kind, refCount, byteCount) ||
        (this.#refill(kind) ? this.bump(kind, refCount, byteCount) : 0);
    }
    const length = wordsFor(refCount, byteCount);
    const count = Math.ceil(length / PAGE_WORDS);
    const page = this.pages.takeSpan(count);
    if (page === 0) return 0;
    this.#space.owners[page] = this.#owner;
    // Leaving blank pages alone also keeps the system from having to supply them.
    const blank = this.#space.control[BLANK_FROM] * PAGE_WORDS;
    const start = page * PAGE_WORDS;
    zero(this.#words, start, Math.min(blank, start + length));
    this.#words[start + REF_COUNT] = refCount;
    this.#words[start + BYTE_COUNT] = byteCount;
    return page << PAGE_SHIFT;
  }

  #nextRun(at: number): number {
    const runs = this.#runs;
    const run = runs[at + FOLLOWING];
    if (run === 0) return 0;
    runs[at + END] = this.#words[run * GRANULE_WORDS + RUN_END];
    runs[at + FOLLOWING] = this.#words[run * GRANULE_WORDS + NEXT_RUN];
    return run;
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
    const start = cell * GRANULE_WORDS | 0;
    const end = start + HEADER_WORDS + refCount + (byteCount + 3 >>> 2) | 0;
    words[start + REF_COUNT] = refCount;
    words[start + BYTE_COUNT] = byteCount;
    // Every cell has a first granule, and most have no more. Four stores beat a loop.
    words[start + 2] =
      words[start + 3] =
      words[start + 4] =
      words[start + 5] =
        0;
    if (end > start + GRANULE_WORDS) zero(words, start + GRANULE_WORDS, end);
    return cell;
  }
}

function zero(words: Int32Array, from: number, to: number): void {
  if (to - from >= FILL_FROM_WORDS) words.fill(0, from, to);
  else for (let at = from; at < to; at++) words[at] = 0;
}
