/**
 * Allocates pages without a lock, so that a thread which dies here holds nobody up.
 *
 * A free page is claimed by a CAS on its kind, and one with free cells by a CAS on its entry in
 * `partial`. Only the sweep gives back a page that has been used, so a search passes each page once
 * between sweeps.
 *
 * A thread first looks among the pages that it used last, which may still be in its core's caches.
 */
import { declareHint } from "../memory/hints.ts";
import { FREE, KINDS, LARGE, PAGE_WORDS, TAIL, VALUE } from "./geometry.ts";
import { BLANK_FROM, INCOMPLETE, MARK_STATE, type Space } from "./space.ts";

/** One thread's search for pages. Every result is 0 if there is none. */
export class Pages {
  readonly #space: Space;
  #owner = 0;
  /** By kind, where the search among this thread's own pages goes on. */
  readonly #nextOwn = new Int32Array(KINDS);
  /** By kind, the lowest page that may still be there to claim. */
  readonly #lowest = new Int32Array(KINDS);
  /** Where the last span ended; searching on from there keeps a row of large objects linear. */
  #searchFrom = 0;

  constructor(space: Space) {
    this.#space = space;
    for (const table of [space.kinds, space.partial]) {
      declareHint?.(table, 0, table.length, "a CAS confirms the claim");
    }
    const { owners } = space;
    declareHint?.(owners, 0, owners.length, "any thread may take any page");
  }

  /** Sets the thread that the pages are taken for. */
  workFor(owner: number): void {
    this.#owner = owner;
    this.#nextOwn.fill(0);
  }

  /** Starts again after a sweep. */
  rewind(): void {
    this.#nextOwn.fill(0);
    this.#lowest.fill(0);
    this.#searchFrom = 0;
  }

  /** Takes a page for cells of `kind`. Those of its cells that are not marked are free. */
  takeForCells(kind: number): number {
    const { control, kinds, partial } = this.#space;
    const mayRecycle = control[MARK_STATE] !== INCOMPLETE;
    // It is blanked first: what it held must not pass for the cell of a view that has outlived its value.
    const first = kind === VALUE ? LARGE : kind;
    const page = (mayRecycle && this.#takeOwn(partial, kind, 0)) ||
      this.#takeOwn(kinds, FREE, first) ||
      (mayRecycle && this.#takeAny(partial, kind, 0, control[BLANK_FROM])) ||
      this.#takeAny(kinds, FREE, first, kinds.length);
    if (page !== 0 && kinds[page] !== kind) {
      Atomics.store(kinds, this.#blank(page), kind);
    }
    return page;
  }

  /** Takes a free page of zeros. It passes for a large object until the caller stores its kind. */
  takeBlank(): number {
    const page = this.takeSpan(1);
    return page && this.#blank(page);
  }

  /** Takes `count` free pages in a row for a large object, and returns the first. */
  takeSpan(count: number): number {
    const { kinds } = this.#space;
    if (count === 1) {
      return this.#takeOwn(kinds, FREE, LARGE) ||
        this.#takeAny(kinds, FREE, LARGE, kinds.length);
    }
    const lowest = this.#lowest[FREE];
    const page = this.#findSpan(Math.max(this.#searchFrom, lowest), count) ||
      this.#findSpan(lowest, count);
    this.#searchFrom = page + count;
    return page && this.#adopt(page);
  }

  /** Takes a page that this thread used last, by changing its entry in `table` from `kind` to `taken`. */
  #takeOwn(table: Uint8Array, kind: number, taken: number): number {
    const { control, owners } = this.#space;
    const owner = this.#owner;
    const end = control[BLANK_FROM];
    let page = this.#nextOwn[kind];
    while (
      page < end &&
      !(owners[page] === owner && tryChange(table, page, kind, taken))
    ) page++;
    this.#nextOwn[kind] = page;
    return page < end ? this.#adopt(page) : 0;
  }

  /** The same for the lowest page before `end`, whoever used it. */
  #takeAny(
    table: Uint8Array,
    kind: number,
    taken: number,
    end: number,
  ): number {
    let page = this.#lowest[kind];
    while (page < end && !tryChange(table, page, kind, taken)) page++;
    this.#lowest[kind] = page;
    return page < end ? this.#adopt(page) : 0;
  }

  #blank(page: number): number {
    this.#space.words.fill(0, page * PAGE_WORDS, (page + 1) * PAGE_WORDS);
    return page;
  }

  #adopt(page: number): number {
    const { owners, touched } = this.#space;
    // Other threads read this cache line as they search.
    if (owners[page] !== this.#owner) owners[page] = this.#owner;
    touched[page] = 1;
    return page;
  }

  #findSpan(from: number, count: number): number {
    const { kinds } = this.#space;
    for (let page = from, found = 0; page < kinds.length; page++) {
      found = kinds[page] === FREE ? found + 1 : 0;
      if (found < count) continue;
      if (this.#claimSpan(page + 1 - count, count)) return page + 1 - count;
      found = 0;
    }
    return 0;
  }

  /** Claims forwards and backs out backwards, so that a tail never lacks its head. */
  #claimSpan(first: number, count: number): boolean {
    let claimed = 0;
    while (this.#claim(first + claimed, claimed === 0 ? LARGE : TAIL)) {
      if (++claimed === count) return true;
    }
    while (claimed > 0) {
      Atomics.store(this.#space.kinds, first + --claimed, FREE);
    }
    return false;
  }

  #claim(page: number, kind: number): boolean {
    return tryChange(this.#space.kinds, page, FREE, kind);
  }
}

function tryChange(
  table: Uint8Array,
  page: number,
  from: number,
  to: number,
): boolean {
  return table[page] === from &&
    Atomics.compareExchange(table, page, from, to) === from;
}
