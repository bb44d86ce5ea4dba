/**
 * The bytes that the values of a ring with `maxBytes` share, and where in them each slot's value lies.
 *
 * Values lie in the order of their slots, and one may wrap from the last byte to the first. An
 * offset counts units of 8 bytes, modulo a multiple of the store's size, so that a full store differs
 * from an empty one. ring/store_claimer.ts hands the units out.
 *
 * | word of a slot | written by          | meaning                                         |
 * | -------------- | ------------------- | ----------------------------------------------- |
 * | `end` × 2      | its claimer, repair | where its value ends, in even and in odd laps   |
 * | `length`       | its claimer         | the bytes of its value, above that lap's parity |
 *
 * An end says where the next value starts. With two, it lasts for as long as that value does, even
 * if its own slot has been filled again.
 */
import { declareHint } from "../memory/hints.ts";
import { CACHE_LINE_BYTES, cacheLinesFor } from "../memory/region.ts";
import type { Region } from "../memory/region.ts";

export const UNIT_BYTES = 8;
const LENGTH = 2;
const SLOT_WORDS = 3;
/** Offsets stay small integers. */
const MOST_OFFSETS = 2 ** 30;

/** The units that `byteLength` bytes take. */
export function unitsOf(byteLength: number): number {
  return byteLength + 7 >> 3;
}

export class Store {
  /** How many units it has. */
  readonly size: number;
  /** A cache line for the store's claimers. */
  readonly control: Int32Array;
  /** Where the first unit lies in the buffer. */
  readonly byteOffset: number;
  private readonly modulus: number;
  private readonly slots: Int32Array;

  static cacheLines(capacity: number, maxBytes: number): number {
    return 1 + cacheLinesFor(capacity * SLOT_WORDS * 4) +
      cacheLinesFor(maxBytes);
  }

  constructor(region: Region, at: number, capacity: number, maxBytes: number) {
    const slotsAt = at + CACHE_LINE_BYTES / 4;
    this.size = unitsOf(maxBytes);
    this.modulus = MOST_OFFSETS - MOST_OFFSETS % this.size;
    this.control = region.words.subarray(at, slotsAt);
    this.slots = region.words.subarray(
      slotsAt,
      slotsAt + capacity * SLOT_WORDS,
    );
    this.byteOffset = region.byteOffsetOf(at) +
      Store.cacheLines(capacity, 0) * CACHE_LINE_BYTES;
    for (let slot = 0; declareHint && slot < capacity; slot++) {
      declareHint(
        this.slots,
        slot * SLOT_WORDS,
        LENGTH,
        "only a thread whose claim is going to fail reads an end that is being written",
      );
    }
  }

  /** The offset `units` on, or back if that is negative. */
  advance(offset: number, units: number): number {
    const sum = offset + units;
    return sum >= this.modulus
      ? sum - this.modulus
      : sum < 0
      ? sum + this.modulus
      : sum;
  }

  /** The units from one offset on to another. */
  distance(from: number, to: number): number {
    return to < from ? to - from + this.modulus : to - from;
  }

  endOf(slot: number, parity: number): number {
    return this.slots[slot * SLOT_WORDS + parity];
  }

  /** Says that the value of `slot` has `byteLength` bytes, whose units end at `end`. */
  record(slot: number, parity: number, end: number, byteLength: number): void {
    this.slots[slot * SLOT_WORDS + parity] = end;
    this.slots[slot * SLOT_WORDS + LENGTH] = byteLength << 1 | parity;
  }

  byteLengthOf(slot: number): number {
    return this.slots[slot * SLOT_WORDS + LENGTH] >>> 1;
  }

  /** The first byte of the value of `slot`. */
  firstByteOf(slot: number): number {
    const length = this.slots[slot * SLOT_WORDS + LENGTH];
    const end = this.endOf(slot, length & 1);
    return this.byteAt(this.advance(end, -unitsOf(length >>> 1)));
  }

  byteAt(offset: number): number {
    return offset % this.size * UNIT_BYTES;
  }
}
