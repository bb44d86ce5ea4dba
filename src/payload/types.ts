/** The payload types, and the options that choose one. */
import { checkInteger, checkObject, refusal } from "../memory/checks.ts";
import type { JsonValue } from "./json.ts";
import type { PlacementOptions } from "../memory/region.ts";
import { checkCapacity } from "../ring/ring.ts";

/** The value that each payload type carries. */
export interface PayloadValues {
  /** A whole number from -2^31 to 2^31 - 1. */
  int32: number;
  /** A whole number from 0 to 2^32 - 1. */
  uint32: number;
  /** Any number. */
  float64: number;
  /** A bigint from -2^63 to 2^63 - 1. */
  bigint64: bigint;
  /** Up to `maxValueBytes` bytes, which are copied. */
  bytes: Uint8Array;
  /** Well-formed text of up to `maxValueBytes` in UTF-8. */
  string: string;
  /** Anything that JSON gives back unchanged, of up to `maxValueBytes` in UTF-8. */
  json: JsonValue;
}

/** The array that carries a batch of each payload type fastest. */
export interface PayloadArrays {
  /** Needs no check of each value. */
  int32: Int32Array;
  /** Needs no check of each value. */
  uint32: Uint32Array;
  /** Needs no check of each value. */
  float64: Float64Array;
  /** Needs no check of each value. */
  bigint64: BigInt64Array;
  /** A plain array. */
  bytes: Uint8Array[];
  /** A plain array. */
  string: string[];
  /** A plain array. */
  json: JsonValue[];
}

/** The name of a payload type. */
export type PayloadType = keyof PayloadValues;

/** What a batch read fills from the front: the matching typed array, or a plain array with a length. */
export type BatchTarget<T extends PayloadType> =
  | PayloadArrays[T]
  | PayloadValues[T][];

/** The options that a queue and an Area share. */
export interface RingOptions<T extends PayloadType> extends PlacementOptions {
  /** How many values it holds, exactly: from 1 to 2^26. */
  capacity: number;
  /** What the values are. */
  type: T;
  /** The size of the largest value. Required for `bytes`, `string` and `json`, and only for those. */
  maxValueBytes?: number;
}

export const PAYLOAD_TYPES: readonly PayloadType[] = [
  "int32",
  "uint32",
  "float64",
  "bigint64",
  "bytes",
  "string",
  "json",
];
export const INT32 = 0;
export const UINT32 = 1;
export const FLOAT64 = 2;
export const BIGINT64 = 3;
export const BYTES = 4;
export const STRING = 5;
export const JSON_TEXT = 6;

/** The most that the values of one ring may take. */
const MAX_CELLS_BYTES = 2 ** 30;
/** Well below the longest string of any engine. */
const MAX_VALUE_BYTES = 2 ** 28;

/** Validated options, in the form in which a header stores them. */
export type Shape = readonly [
  capacity: number,
  kind: number,
  maxValueBytes: number,
];

/** The bytes of one slot. A value of varying size follows a word that holds its length. */
export function slotBytesOf([, kind, maxValueBytes]: Shape): number {
  if (kind >= BYTES) return 4 + Math.ceil(maxValueBytes / 4) * 4;
  return kind >= FLOAT64 ? 8 : 4;
}

/** Validates the options of a ring. */
export function shapeOf(
  action: string,
  options: RingOptions<PayloadType>,
): Shape {
  checkObject(action, "options", options);
  const capacity = checkCapacity(action, options.capacity);
  const { type, maxValueBytes } = options;
  const kind = PAYLOAD_TYPES.indexOf(type);
  if (kind < 0) {
    const rule = `type must be one of ${PAYLOAD_TYPES.join(", ")}`;
    throw new TypeError(refusal(action, rule, type));
  }
  if (kind >= BYTES) {
    checkInteger(action, "maxValueBytes", maxValueBytes, 1, MAX_VALUE_BYTES);
  } else if (maxValueBytes !== undefined) {
    const rule = `maxValueBytes does not apply to ${type}`;
    throw new TypeError(refusal(action, rule, maxValueBytes));
  }
  const shape: Shape = [capacity, kind, maxValueBytes ?? 0];
  const bytes = capacity * slotBytesOf(shape);
  if (bytes > MAX_CELLS_BYTES) {
    const rule =
      `capacity × maxValueBytes, with 4 bytes more for each slot, must be at most ${MAX_CELLS_BYTES}`;
    throw new RangeError(refusal(action, rule, bytes));
  }
  return shape;
}
