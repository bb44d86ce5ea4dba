/**
 * Turns complete marks into free pages and runs of free cells.
 *
 * It first takes back all free cells and stores the new lists last, and it frees only what is
 * unmarked. So a collector that dies anywhere in here leaves a heap that is merely too full.
 */
import {
  AREA,
  BYTE_COUNT,
  CELL_GRANULES,
  FREE,
  GRANULE_BYTES,
  GRANULE_WORDS,
  KINDS,
  LARGE,
  NEXT_RUN,
  PAGE_GRANULES,
  PAGE_SHIFT,
  QUEUE,
  REF_COUNT,
  ROOTS,
  RUN_END,
  TAIL,
  WEAK,
  WEAK_TARGET,
} from "./geometry.ts";
import { sweepRoots } from "./roots/root_chunks.ts";
import { BLANK_FROM, EPOCH, type Space } from "./space.ts";

const MARK_WORDS_PER_PAGE = PAGE_GRANULES / 4;
/** Of four marks, the bits that say which objects were reached. */
const MARK_BITS = 0x01010101;

/** What a sweep left. */
export interface SweepResult {
  liveObjects: number;
  liveBytes: number;
  freeBytes: number;
}

/** Bytes as words, to handle four marks at once. */
function asWords(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

/** Sweeps the pages before `end`; the others are free. */
export function sweep(
  space: Space,
  marks: Uint8Array,
  end: number,
): SweepResult {
  const { kinds, words, firstPage } = space;
  const markWords = asWords(marks);
  space.control[EPOCH]++;
  space.control[BLANK_FROM] = Math.max(space.control[BLANK_FROM], end);
  space.partial.fill(0);
  const rootsInUse = new Set<number>();
  for (let page = 0; page < end; page++) {
    if (kinds[page] === WEAK) clearWeakCells(words, marks, page);
    else if (kinds[page] === ROOTS && sweepRoots(space, page, marks)) {
      rootsInUse.add(page);
    }
  }
  if (space.settings.checked) {
    clearAllocEpochs(space, markWords, end);
  }

  const lists = new Int32Array(KINDS);
  let liveObjects = 0;
  let liveGranules = 0;
  let freeGranules = (kinds.length - end) * PAGE_GRANULES;
  let tails = 0;
  // Downwards, so that lists start at the lowest page and tails are met before their head.
  for (let page = end - 1; page >= firstPage; page--) {
    const kind = kinds[page];
    if (kind === TAIL) {
      tails++;
      continue;
    }
    const granules = (tails + 1) * PAGE_GRANULES;
    const live = kind >= WEAK
      ? countMarks(markWords, page)
      : kind === ROOTS
      ? Number(rootsInUse.has(page))
      : kind === FREE
      ? 0
      : marks[page << PAGE_SHIFT] & 1;
    if (live === 0) {
      // A ring that has lost some of its pages must not be taken for one.
      if (kind === QUEUE || kind === AREA) kinds[page] = LARGE;
      for (let i = tails; i >= 0; i--) kinds[page + i] = FREE;
      freeGranules += granules;
    } else if (kind === LARGE) {
      liveObjects++;
      liveGranules += granules;
    } else if (kind >= WEAK) {
      const size = CELL_GRANULES[kind];
      const free = Math.floor(PAGE_GRANULES / size) - live;
      if (free > 0) {
        space.nextPartial[page] = lists[kind];
        const marksEnd = endOfMarks(markWords, page);
        lists[kind] = linkRuns(words, marks, page, size, marksEnd);
      }
      liveObjects += live;
      liveGranules += live * size;
      freeGranules += free * size;
    }
    tails = 0;
  }
  space.partial.set(lists);
  return {
    liveObjects,
    liveBytes: liveGranules * GRANULE_BYTES,
    freeBytes: freeGranules * GRANULE_BYTES,
  };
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

/** A granule of a page in use from which on nothing is marked, found four marks at a time. */
function endOfMarks(markWords: Int32Array, page: number): number {
  let at = (page + 1) * MARK_WORDS_PER_PAGE;
  while ((markWords[at - 1] & MARK_BITS) === 0) at--;
  return at * 4;
}

/** Links the free cells of a page that has some, and returns its first run. */
function linkRuns(
  words: Int32Array,
  marks: Uint8Array,
  page: number,
  size: number,
  marksEnd: number,
): number {
  const first = page << PAGE_SHIFT;
  let run = 0;
  let end = first + PAGE_GRANULES - PAGE_GRANULES % size;
  // The scan starts at the first boundary between cells from `marksEnd` on.
  let cell = Math.min(end, marksEnd + size - 1 - (marksEnd - first - 1) % size);
  for (; cell > first; end = cell -= size) {
    while (cell > first && marks[cell - size] !== 1) cell -= size;
    if (cell < end) {
      const start = cell * GRANULE_WORDS;
      words[start + REF_COUNT] = words[start + BYTE_COUNT] = 0;
      words[start + RUN_END] = end;
      words[start + NEXT_RUN] = run;
      run = cell;
    }
  }
  return run;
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

function clearAllocEpochs(space: Space, marks: Int32Array, end: number): void {
  const allocEpochs = asWords(space.allocEpochs);
  for (let page = 0; page < end; page++) {
    // In any other kind of page, only the first granule can start an object.
    const count = space.kinds[page] >= WEAK ? MARK_WORDS_PER_PAGE : 1;
    const first = page * MARK_WORDS_PER_PAGE;
    for (let at = first; at < first + count; at++) {
      if (allocEpochs[at] === 0) continue;
      allocEpochs[at] &= Math.imul(marks[at] & MARK_BITS, 255);
    }
  }
}
