import type { FastState } from "./fast_state.ts";
import * as geometry from "./geometry.ts";
import { Pages } from "./pages.ts";
import { BLANK_FROM, EPOCH, type Space } from "./space.ts";

// Local constants, for the reason that accessors.ts gives.
const { CELL_GRANULES, GRANULE_WORDS, KIND_BY_WORDS, LARGE } = geometry;
const { BYTE_COUNT, HEADER_WORDS, REF_COUNT } = geometry;
const { PAGE_GRANULES, PAGE_SHIFT, PAGE_WORDS, wordsFor } = geometry;

/** The kind of page whose cells are one granule. */
const SMALLEST = KIND_BY_WORDS[0];

/** Below this many words, a loop zeroes faster than a call to `fill`. */
const FILL_FROM_WORDS = 48;

/** The free cells of one size that a thread is using up. All are numbers of granules. */
interface Run {
  readonly size: number;
  next: number;
  end: number;
  /** Where the cells of its page end. */
  pageEnd: number;
}

/**
 * One thread's allocation: it has a page of each size class to itself, and bumps a cursor through
 * each run of free cells. It finds those by the marks, so that part of the sweep is done here,
 * outside the pause. It never collects. Every result is a granule, or 0 if there is no room.
 */
export class Allocator {
  readonly pages: Pages;
  /** By kind of page. */
  private runs: readonly Run[] = [];
  private readonly words: Int32Array;
  readonly #fast: FastState;
  readonly #space: Space;
  readonly #runsByOwner = new Map<number, readonly Run[]>();
  /** Unknown until the mutator first has the thread lock. */
  #epoch: number | undefined;

  constructor(space: Space, fast: FastState, owner: number) {
    this.words = space.words;
    this.#fast = fast;
    this.pages = new Pages(space);
    this.#space = space;
    this.workFor(owner);
  }

  /** Sets whose pages the next objects go into. */
  workFor(owner: number): void {
    this.#takeBackCells();
    this.pages.workFor(owner);
    this.runs = this.#runsByOwner.get(owner) ?? Array.from(
      CELL_GRANULES,
      (size) => ({ size, next: 0, end: 0, pageEnd: 0 }),
    );
    this.#runsByOwner.set(owner, this.runs);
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
    this.#takeBackCells();
    for (const runs of this.#runsByOwner.values()) {
      for (const run of runs) run.next = run.end = run.pageEnd = 0;
    }
  }

  /** Makes an object that is surely small, if the current page has room. */
  bumpSmall(refCount: number, byteCount: number): number {
    const words = HEADER_WORDS + refCount + (byteCount + 3 >> 2);
    return this.bump(KIND_BY_WORDS[words], refCount, byteCount);
  }

  /** Makes an object wherever there is room. */
  place(kind: number, refCount: number, byteCount: number): number {
    if (kind === LARGE) return this.#placeLarge(refCount, byteCount);
    for (;;) {
      const cell = this.bump(kind, refCount, byteCount);
      if (cell !== 0 || !this.#nextPage(kind)) return cell;
    }
  }

  /** Makes an object in the current page. */
  private bump(kind: number, refCount: number, byteCount: number): number {
    if (kind === SMALLEST) this.#takeBackCells();
    const run = this.runs[kind];
    if (run.next === run.end && !this.nextRun(run)) return 0;
    const cell = run.next;
    run.next = cell + run.size;
    if (kind === SMALLEST) this.#lendCells(run);
    return this.format(cell, refCount, byteCount);
  }

  /** Lets `Mutator.alloc` take the rest of `run` by itself, unless it has more to do than that. */
  #lendCells(run: Run): void {
    if (this.#space.settings.collectOnAlloc) return;
    this.#fast.nextCell = run.next;
    this.#fast.cellsEnd = run.next = run.end;
  }

  #takeBackCells(): void {
    const fast = this.#fast;
    if (fast.nextCell !== fast.cellsEnd) {
      this.runs[SMALLEST].next = fast.nextCell;
    }
    fast.nextCell = fast.cellsEnd = 0;
  }

  /** Sweeps on in the page of `run`, to the next cells that are not marked. */
  private nextRun(run: Run): boolean {
    const { marks } = this.#space;
    const { size, pageEnd } = run;
    let next = run.end;
    while (next < pageEnd && marks[next] === 1) next += size;
    let end = Math.min(next + size, pageEnd);
    while (end < pageEnd && marks[end] !== 1) end += size;
    run.next = next;
    run.end = end;
    return next < end;
  }

  #nextPage(kind: number): boolean {
    const page = this.pages.takeForCells(kind);
    if (page === 0) return false;
    const first = page << PAGE_SHIFT;
    const run = this.runs[kind];
    run.next = first;
    run.pageEnd = first + PAGE_GRANULES - PAGE_GRANULES % run.size;
    run.end = this.#space.oldCounts[page] === 0 ? run.pageEnd : first;
    return true;
  }

  #placeLarge(refCount: number, byteCount: number): number {
    const length = wordsFor(refCount, byteCount);
    const page = this.pages.takeSpan(Math.ceil(length / PAGE_WORDS));
    if (page === 0) return 0;
    // Leaving blank pages alone also keeps the system from having to supply them.
    const blank = this.#space.control[BLANK_FROM] * PAGE_WORDS;
    const start = page * PAGE_WORDS;
    zero(this.words, start, Math.min(blank, start + length));
    this.words[start + REF_COUNT] = refCount;
    this.words[start + BYTE_COUNT] = byteCount;
    return page << PAGE_SHIFT;
  }

  private format(cell: number, refCount: number, byteCount: number): number {
    const words = this.words;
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
