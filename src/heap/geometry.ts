/**
 * The sizes that the heap is built from.
 *
 * A reference is the number of an object's first granule. An object is two header words (its
 * counts of references and of bytes), its references, then its bytes.
 */

/** With a mark byte for each granule, 24 is the smallest size that keeps marks under 5%. */
export const GRANULE_BYTES = 24;
export const GRANULE_WORDS = GRANULE_BYTES / 4;

export const PAGE_SHIFT = 9;
export const PAGE_GRANULES = 1 << PAGE_SHIFT;
export const PAGE_WORDS = PAGE_GRANULES * GRANULE_WORDS;
export const PAGE_BYTES = PAGE_GRANULES * GRANULE_BYTES;

export const REF_COUNT = 0;
export const BYTE_COUNT = 1;
export const HEADER_WORDS = 2;

/** A weak cell's header says that it is empty, so neither marker nor accessors reach this word. */
export const WEAK_TARGET = HEADER_WORDS;

/**
 * A value's cell has `SEALED` for its count of references, and so one that only the marker follows.
 * Then comes the epoch in which it was made, which the sweep erases when it dies.
 */
export const VALUE_BODY = HEADER_WORDS;
export const VALUE_BIRTH = HEADER_WORDS + 1;

/** A card is the unit in which the write barrier remembers stores. */
export const CARD_SHIFT = 7;
export const PAGE_CARDS = PAGE_WORDS >> CARD_SHIFT;

// What a page holds. The kinds from `WEAK` up are pages of equal cells.
export const FREE = 0;
export const ROOTS = 1;
/** The first page of an object of whole pages. */
export const LARGE = 2;
/** Like `LARGE`, for the ring of a queue or an Area of references. */
export const QUEUE = 3;
export const AREA = 4;
/** A further page of the object that starts before it. */
export const TAIL = 5;
export const WEAK = 6;
/** The cells that stand for what `allocValue` has stored. */
export const VALUE = 7;

/** The largest object that shares a page. */
export const LARGEST_CELL = PAGE_GRANULES / 2;

/** Each class is about an eighth above the last, and as large as its number of cells allows. */
function sizeClasses(): number[] {
  const sizes = [];
  for (let size = 1; size <= LARGEST_CELL; size += 1 + (size >> 3)) {
    size = Math.floor(PAGE_GRANULES / Math.floor(PAGE_GRANULES / size));
    sizes.push(size);
  }
  return sizes;
}

/** The granules in a cell, by kind of page. */
export const CELL_GRANULES = Int32Array.from([
  ...new Array<number>(WEAK).fill(0),
  1,
  1,
  ...sizeClasses(),
]);

/** How many kinds of page there are. */
export const KINDS = CELL_GRANULES.length;

/** The kind of page for an object that shares one, by its words. */
export const KIND_BY_WORDS = Uint8Array.from(
  { length: LARGEST_CELL * GRANULE_WORDS + 1 },
  (_, words) =>
    CELL_GRANULES.findIndex((size, kind) =>
      kind > VALUE && size * GRANULE_WORDS >= words
    ),
);

/** The words that an object takes, header included. */
export function wordsFor(refCount: number, byteCount: number): number {
  return HEADER_WORDS + refCount + ((byteCount + 3) >>> 2);
}

/** The kind of page for an object of `words` words. */
export function kindFor(words: number): number {
  return KIND_BY_WORDS[words] ?? LARGE;
}

/** An object with fewer references and fewer bytes than this is never `LARGE`. */
export const SURELY_SMALL = 1024;
