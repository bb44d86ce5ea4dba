/**
 * Allocates pages without a lock, so that a thread which dies here holds nobody up.
 *
 * A free page is claimed by a CAS on its kind. A page with free cells is popped from its kind's
 * list; only the sweep pushes, with the world stopped, so a pop cannot meet the same head twice.
 */
import { declareHint } from "../memory/hints.ts";
import { FREE, LARGE, PAGE_SHIFT, TAIL } from "./geometry.ts";
import type { Space } from "./space.ts";

/** One thread's search for pages. Every result is 0 if there is none. */
export class Pages {
  readonly #space: Space;
  /** No page before this one has been free since the last sweep. */
  #lowest = 0;
  /** Where the last span ended; searching on from there keeps a row of large objects linear. */
  #searchFrom = 0;

  constructor(space: Space) {
    this.#space = space;
    declareHint?.(
      space.kinds,
      0,
      space.kinds.length,
      "a CAS confirms that a page is free",
    );
  }

  /** Starts again after a sweep. */
  rewind(): void {
    this.#lowest = this.#searchFrom = 0;
  }

  /** Takes a page of `kind` that has free cells, and returns its first run. */
  takePartial(kind: number): number {
    const { partial, nextPartial } = this.#space;
    let run = Atomics.load(partial, kind);
    while (run !== 0) {
      const next = nextPartial[run >> PAGE_SHIFT];
      const seen = Atomics.compareExchange(partial, kind, run, next);
      if (seen === run) break;
      run = seen;
    }
    return run;
  }

  /** Takes the lowest free page. */
  takeFree(kind: number): number {
    const { kinds } = this.#space;
    while (this.#lowest < kinds.length) {
      const page = this.#lowest++;
      if (kinds[page] === FREE && this.#claim(page, kind)) return page;
    }
    return 0;
  }

  /** Takes `count` free pages in a row for a large object, and returns the first. */
  takeSpan(count: number): number {
    if (count === 1) return this.takeFree(LARGE);
    const from = Math.max(this.#searchFrom, this.#lowest);
    const page = this.#findSpan(from, count) ||
      this.#findSpan(this.#lowest, count);
    this.#searchFrom = page + count;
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
    return Atomics.compareExchange(this.#space.kinds, page, FREE, kind) ===
      FREE;
  }
}
