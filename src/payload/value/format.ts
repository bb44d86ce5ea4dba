/**
 * How the type `"value"` lays a value out, in 32-bit words. Each message stands alone, so a reader
 * needs none that came before it.
 *
 * | part   | holds                                                                            |
 * | ------ | -------------------------------------------------------------------------------- |
 * | header | the word at which the shapes start, above the flag `HAS_REFERENCES` and a 0 bit   |
 * | tokens | the value, depth first                                                           |
 * | shapes | for each: a hash of the rest, its length in words, and its keys as string tokens |
 *
 * A shape is the keys of an object, in order. An even token is twice an integer. An odd one has a
 * tag in its low bits, and a number above that. A message with large buffers or long strings has them
 * apart from this, as pieces: see pieces.ts.
 */

export const HAS_REFERENCES = 2;
export const HEADER_SHIFT = 2;

export const TAG_BITS = 15;
export const TAG_SHIFT = 4;

/** Two words follow. */
export const FLOAT = 1;
/** The number is its length, and its code units follow, a byte each. */
export const SHORT_LATIN1 = 3;
/** The same, with two bytes each. */
export const SHORT_UTF16 = 5;
/** The number is the index of its shape, and a value for each key follows. */
export const OBJECT = 7;
/** With no hole and no named property. The number is its length, and its elements follow. */
export const ARRAY = 9;
/** An object that has come before. The number counts the objects that came before that. */
export const REFERENCE = 11;
/** The number is an index of `BUILT_INS`, which says what follows. */
export const BUILT_IN = 13;
/** The number is part of one of the tokens below. */
const OTHER = 15;

export const UNDEFINED = 0 << TAG_SHIFT | OTHER;
export const NULL = 1 << TAG_SHIFT | OTHER;
export const FALSE = 2 << TAG_SHIFT | OTHER;
export const TRUE = 3 << TAG_SHIFT | OTHER;
/** A word with its length in bytes follows, and then those. */
export const LONG_UTF8 = 4 << TAG_SHIFT | OTHER;
export const LONG_UTF16 = 5 << TAG_SHIFT | OTHER;
export const LONG_LATIN1 = 6 << TAG_SHIFT | OTHER;
/** The string is the next piece. */
export const STRING_PIECE = 7 << TAG_SHIFT | OTHER;
/** A string follows, with its hexadecimal digits. */
export const BIGINT = 8 << TAG_SHIFT | OTHER;

/** Up to this length, a loop copies a string faster than a call of the runtime. */
export const LONGEST_SHORT_STRING = 64;

/** Low enough that no thread's stack overflows in decoding what another has accepted. */
export const MAX_DEPTH = 1024;

/** The error for bytes that no encoder has written. */
export function damaged(): Error {
  return new Error(
    "Cannot receive the value: its bytes are damaged; something other than this library has written to its memory",
  );
}
