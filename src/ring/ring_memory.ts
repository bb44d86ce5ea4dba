/** The part of a region that a queue and an Area lay out alike: stamps, then values, at the end. */
import { PayloadSlots } from "../payload/slots.ts";
import type { Dimensions, PayloadType } from "../payload/types.ts";
import {
  CACHE_LINE_BYTES,
  CACHE_LINE_WORDS,
  cacheLinesFor,
  type Region,
} from "../memory/region.ts";
import { Ring } from "./ring.ts";

/** One thread's view of the slots of a ring. */
export interface RingMemory<T extends PayloadType> {
  readonly ring: Ring;
  readonly stamps: Int32Array;
  readonly payloads: PayloadSlots<T>;
  /** The word at which the values start. */
  readonly payloadsAt: number;
}

/** How many words of a header's settings hold the dimensions. */
export const DIMENSION_WORDS = 4;

/** The dimensions that `settings` open with. */
export function dimensionsIn(settings: Int32Array): Dimensions {
  const [capacity, kind, maxValueBytes, maxBytes] = settings;
  return [capacity, kind, maxValueBytes, maxBytes];
}

/** The bytes of a region whose slots start at the word `at`. */
export function ringByteLength(at: number, dimensions: Dimensions): number {
  return at * 4 +
    (cacheLinesFor(dimensions[0] * 4) + PayloadSlots.cacheLines(dimensions)) *
      CACHE_LINE_BYTES;
}

/** Views the slots that start at the word `at`, in a region whose settings open with their dimensions. */
export function viewRing<T extends PayloadType>(
  region: Region,
  at: number,
): RingMemory<T> {
  const dimensions = dimensionsIn(region.settings);
  const [capacity] = dimensions;
  const payloadsAt = at + cacheLinesFor(capacity * 4) * CACHE_LINE_WORDS;
  return {
    ring: new Ring(capacity),
    stamps: region.words.subarray(at, at + capacity),
    payloads: new PayloadSlots(region, payloadsAt, dimensions),
    payloadsAt,
  };
}
