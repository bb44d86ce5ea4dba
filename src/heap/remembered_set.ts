/**
 * The remembered set: where old objects may refer to young ones. A young collection does not trace
 * old objects, so it takes these references for roots.
 *
 * | byte            | written by           | meaning                                           |
 * | --------------- | -------------------- | ------------------------------------------------- |
 * | `cards[card]`   | mutators; the sweep  | 1 if a young object was stored in those 128 words |
 * | `touched[page]` | the same; allocators | 1 if, among other reasons, it has such a card     |
 *
 * A mutator sets the page, then the card, and then stores the reference. The sweep clears the card
 * before the page. So wherever either thread dies, no reference lacks its card and no card its page.
 * Mutators all write the same value, and the GC lock orders that before the collector's reads.
 */
import { declareHint } from "../memory/hints.ts";
import {
  CARD_SHIFT,
  CELL_GRANULES,
  GRANULE_WORDS,
  HEADER_WORDS,
  LARGE,
  PAGE_CARDS,
  PAGE_GRANULES,
  PAGE_WORDS,
  REF_COUNT,
  TAIL,
  WEAK,
} from "./geometry.ts";
import type { Space } from "./space.ts";

const CARD_WORDS = 1 << CARD_SHIFT;

export class WriteBarrier {
  readonly #space: Space;

  constructor(space: Space) {
    this.#space = space;
    for (const table of [space.cards, space.touched]) {
      const reason = "mutators only ever set these to 1";
      declareHint?.(table, 0, table.length, reason, "same-value");
    }
  }

  /** To be called before `child`, which may be 0, is stored in the word `at` of the object `parent`. */
  beforeStore(parent: number, at: number, child: number): void {
    const { marks, cards, touched } = this.#space;
    if (marks[parent] !== 1 || child === 0 || marks[child] === 1) return;
    const card = at >> CARD_SHIFT;
    // Threads that keep storing into one object would otherwise fight for these cache lines.
    if (cards[card] === 1) return;
    touched[card / PAGE_CARDS | 0] = 1;
    cards[card] = 1;
  }
}

/** For the collector: visits the references of old objects in the set cards of `pages`, which ascend. */
export function visitRemembered(
  space: Space,
  pages: readonly number[],
  visit: (ref: number) => void,
): void {
  const { kinds, oldCounts, cards, marks, words } = space;
  const visitPart = (object: number, card: number): void => {
    if (marks[object] !== 1) return;
    const first = object * GRANULE_WORDS + HEADER_WORDS;
    const end = first + words[object * GRANULE_WORDS + REF_COUNT];
    const to = Math.min(end, card + 1 << CARD_SHIFT);
    for (let at = Math.max(first, card << CARD_SHIFT); at < to; at++) {
      visit(words[at]);
    }
  };

  /** The first page of the object that the page `last` belongs to. */
  let [head, last] = [0, 0];
  for (const page of pages) {
    const kind = kinds[page];
    let start = page;
    while (start > last && kinds[start] === TAIL) start--;
    if (start > last) head = start;
    last = page;
    if (oldCounts[head] === 0 || (kind < WEAK && kinds[head] !== LARGE)) {
      continue;
    }
    const size = CELL_GRANULES[kind];
    const first = head * PAGE_GRANULES;
    for (let offset = 0; offset < PAGE_WORDS; offset += CARD_WORDS) {
      const card = page * PAGE_CARDS + (offset >> CARD_SHIFT);
      if (cards[card] === 0) continue;
      if (size === 0) {
        visitPart(first, card);
        continue;
      }
      let cell = Math.floor(offset / GRANULE_WORDS / size) * size;
      for (; cell * GRANULE_WORDS < offset + CARD_WORDS; cell += size) {
        visitPart(first + cell, card);
      }
    }
  }
}
