/** The payload types, and the room that a value of each takes. */
import type { JsonValue } from "./json.ts";

/** The value that each payload type carries. `V` is the type of a `"value"`. */
export interface PayloadValues<V = unknown> {
  /** A whole number from -2^31 to 2^31 - 1. */
  int32: number;
  /** A whole number from 0 to 2^32 - 1. */
  uint32: number;
  /** Any number. */
  float64: number;
  /** A bigint from -2^63 to 2^63 - 1. */
  bigint64: bigint;
  /** Bytes, which are copied. */
  bytes: Uint8Array;
  /** Well-formed text, which takes its length in UTF-8. */
  string: string;
  /** Anything that JSON gives back unchanged, which takes the length of that text in UTF-8. */
  json: JsonValue;
  /** The language's own values, but for `undefined`, copied as `structuredClone` does. */
  value: V;
}

/** The array that carries a batch of each payload type fastest. `V` is the type of a `"value"`. */
export interface PayloadArrays<V = unknown> {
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
  /** A plain array. */
  value: V[];
}

/** The name of a payload type. */
export type PayloadType = keyof PayloadValues;

/** What a batch read fills from the front: the matching typed array, or a plain array with a length. */
export type BatchTarget<T extends PayloadType, V = unknown> =
  | PayloadArrays<V>[T]
  | PayloadValues<V>[T][];

/**
 * A type's index here is its `kind`. Code compares kinds, so the order matters: numbers of 4 bytes,
 * then of 8, then the types whose size varies. The tables in slots.ts and
 * number_runs.ts have the same order.
 */
export const PAYLOAD_TYPES: readonly PayloadType[] = [
  "int32",
  "uint32",
  "float64",
  "bigint64",
  "bytes",
  "string",
  "json",
  "value",
];
export const INT32 = 0;
export const UINT32 = 1;
export const FLOAT64 = 2;
export const BIGINT64 = 3;
export const BYTES = 4;
export const STRING = 5;
export const VALUE = 7;

/**
 * The validated options of a ring, in the form in which a header stores them. A type whose size
 * varies has one of the last two, and any other has 0 for both.
 */
export type Dimensions = readonly [
  capacity: number,
  kind: number,
  maxValueBytes: number,
  maxBytes: number,
];

/** The bytes of one slot of a ring with no store. A value of varying size follows a word that holds its length. */
export function slotBytesOf([, kind, maxValueBytes]: Dimensions): number {
  if (kind >= BYTES) return 4 + Math.ceil(maxValueBytes / 4) * 4;
  return kind >= FLOAT64 ? 8 : 4;
}
