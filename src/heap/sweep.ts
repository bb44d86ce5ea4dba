/**
 * The part of the sweep that is done in the pause: it empties weak references, frees the pages in
 * which nothing is marked, and counts. It lists no free cells; allocators find those by the marks.
 *
 * It frees only what is unmarked, and only once nothing refers to that any more. So a collector
 * that dies anywhere in here leaves a heap that is merely too full.
 */
import {
  AREA,
  CELL_GRANULES,
  FREE,
  GRANULE_BYTES,
  GRANULE_WORDS,
  LARGE,
  PAGE_CARDS,
  PAGE_GRANULES,
  PAGE_SHIFT,
  QUEUE,
  ROOTS,
  TAIL,
  VALUE,
  VALUE_BIRTH,
  WEAK,
  WEAK_TARGET,
} from "./geometry.ts";
import { sweepRoots } from "./roots/root_chunks.ts";
import { asWords, BLANK_FROM, type Space } from "./space.ts";

const MARK_WORDS_PER_PAGE = PAGE_GRANULES / 4;
const CARD_WORDS_PER_PAGE = PAGE_CARDS / 4;
/** Of four marks, the bits that say which objects were reached. */
const MARK_BITS = 0x01010101;

/** What a marking left. */
export interface CompleteMarks {
  readonly marks: Uint8Array;
  /** By page, 0 if surely nothing but old objects is marked in it. */
  readonly pageMarks: Uint8Array;
}

/** What a sweep left. */
export interface SweepResult {
  liveObjects: number;
  liveBytes: number;
  freeBytes: number;
}

/** Starts a full collection's count: nothing is old in the pages before `end`. */
export function forgetOld(space: Space, end: number): SweepResult {
  space.oldCounts.fill(0, 0, end);
  space.partial.fill(0, 0, end);
  return { liveObjects: 0, liveBytes: 0, freeBytes: space.maxBytes };
}

/** Sweeps `pages`, which ascend. `old` is the count of the objects that were marked already. */
export function sweep(
  space: Space,
  marking: CompleteMarks,
  pages: readonly number[],
  old: SweepResult,
): SweepResult {
  const { kinds, control, oldCounts, touched } = space;
  const { marks, pageMarks } = marking;
  const markWords = asWords(marks);
  const cardWords = asWords(space.cards);
  const rootsInUse = clearWeakReferences(space, marking, pages);
  if (space.settings.checked) clearAllocEpochs(space, markWords, pages);
  endViews(space, marking, pages);
  const last = pages[pages.length - 1];
  control[BLANK_FROM] = Math.max(control[BLANK_FROM], endOf(kinds, last));

  let objects = 0;
  let liveGranules = 0;
  let usedGranules = 0;
  for (let i = 0; i < pages.length; i++) {
    const page = pages[i];
    const kind = kinds[page];
    const before = oldCounts[page];
    const live = kind === ROOTS
      ? Number(rootsInUse.has(page))
      : pageMarks[page] === 0
      ? before
      : kind >= WEAK
      ? countMarks(markWords, page)
      : marks[page << PAGE_SHIFT] & 1;
    if (touched[page] !== 0) clearCards(cardWords, page);
    // Every collection looks for roots in these.
    const isSetAside = page < space.firstPage;
    touched[page] = Number(isSetAside || (live > 0 && holdsRoots(kind)));
    if (kind === FREE || kind === TAIL || isSetAside) continue;

    if (kind >= WEAK) {
      const size = CELL_GRANULES[kind];
      const hasRoom = live > 0 && (live + 1) * size <= PAGE_GRANULES;
      space.partial[page] = hasRoom ? kind : 0;
      objects += live - before;
      liveGranules += (live - before) * size;
      usedGranules += (live - before) * size;
      // The end of the page that is too short for a cell.
      if (before === 0 && live > 0) usedGranules += PAGE_GRANULES % size;
    } else if (live !== before) {
      const granules = (endOf(kinds, page) - page) * PAGE_GRANULES;
      usedGranules += (live - before) * granules;
      if (kind === LARGE) {
        objects++;
        liveGranules += granules;
      }
    }
    oldCounts[page] = live;
    if (live === 0) free(kinds, page);
  }
  return {
    liveObjects: old.liveObjects + objects,
    liveBytes: old.liveBytes + liveGranules * GRANULE_BYTES,
    freeBytes: old.freeBytes - usedGranules * GRANULE_BYTES,
  };
}

function holdsRoots(kind: number): boolean {
  return kind === ROOTS || kind === QUEUE || kind === AREA;
}

/** The page after `page` and its tails. */
function endOf(kinds: Uint8Array, page: number): number {
  do page++; while (page < kinds.length && kinds[page] === TAIL);
  return page;
}

/** Backwards, so that a tail never lacks its head. */
function free(kinds: Uint8Array, first: number): void {
  // A ring that has lost some of its pages must not be taken for one.
  if (kinds[first] === QUEUE || kinds[first] === AREA) kinds[first] = LARGE;
  for (let page = endOf(kinds, first) - 1; page >= first; page--) {
    kinds[page] = FREE;
  }
}

function clearCards(cardWords: Int32Array, page: number): void {
  const first = page * CARD_WORDS_PER_PAGE;
  for (let at = first; at < first + CARD_WORDS_PER_PAGE; at++) {
    cardWords[at] = 0;
  }
}

function countMarks(markWords: Int32Array, page: number): number {
  // Four sums side by side, one in each byte; none can exceed 128.
  let sums = 0;
  const end = (page + 1) * MARK_WORDS_PER_PAGE;
  for (let at = end - MARK_WORDS_PER_PAGE; at < end; at += 4) {
    sums =
      sums + (markWords[at] & MARK_BITS) + (markWords[at + 1] & MARK_BITS) +
        (markWords[at + 2] & MARK_BITS) +
        (markWords[at + 3] & MARK_BITS) | 0;
  }
  return (sums & 255) + (sums >> 8 & 255) + (sums >> 16 & 255) + (sums >>> 24);
}

/** Those of weak cells and finalizers. Returns the pages of roots that are in use. */
function clearWeakReferences(
  space: Space,
  { marks, pageMarks }: CompleteMarks,
  pages: readonly number[],
): Set<number> {
  const { kinds, words } = space;
  const rootsInUse = new Set<number>();
  for (let i = 0; i < pages.length; i++) {
    const page = pages[i];
    const kind = kinds[page];
    if (kind === ROOTS) {
      if (sweepRoots(space, page, marks)) rootsInUse.add(page);
    } else if (kind === WEAK && pageMarks[page] !== 0) {
      // A cell is made after its object, so an old one never names a young one.
      clearWeakCells(words, marks, page);
    }
  }
  return rootsInUse;
}

function clearWeakCells(
  words: Int32Array,
  marks: Uint8Array,
  page: number,
): void {
  const first = page << PAGE_SHIFT;
  for (let cell = first; cell < first + PAGE_GRANULES; cell++) {
    const at = cell * GRANULE_WORDS + WEAK_TARGET;
    if (marks[cell] === 1 && marks[words[at]] !== 1) words[at] = 0;
  }
}

/** A view takes its value for live while the page has the kind `VALUE`, and the cell its birth. */
function endViews(
  { kinds, words, oldCounts }: Space,
  { marks, pageMarks }: CompleteMarks,
  pages: readonly number[],
): void {
  for (let i = 0; i < pages.length; i++) {
    const page = pages[i];
    if (kinds[page] !== VALUE) continue;
    if (pageMarks[page] === 0 && oldCounts[page] === 0) kinds[page] = LARGE;
    else eraseBirths(words, marks, page);
  }
}

function eraseBirths(words: Int32Array, marks: Uint8Array, page: number): void {
  const first = page << PAGE_SHIFT;
  for (let cell = first; cell < first + PAGE_GRANULES; cell++) {
    if (marks[cell] !== 1) words[cell * GRANULE_WORDS + VALUE_BIRTH] = 0;
  }
}

function clearAllocEpochs(
  space: Space,
  markWords: Int32Array,
  pages: readonly number[],
): void {
  const allocEpochs = asWords(space.allocEpochs);
  for (const page of pages) {
    // In any other kind of page, only the first granule can start an object.
    const count = space.kinds[page] >= WEAK ? MARK_WORDS_PER_PAGE : 1;
    const first = page * MARK_WORDS_PER_PAGE;
    for (let at = first; at < first + count; at++) {
      if (allocEpochs[at] === 0) continue;
      allocEpochs[at] &= Math.imul(markWords[at] & MARK_BITS, 255);
    }
  }
}
