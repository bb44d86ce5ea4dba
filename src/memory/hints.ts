/**
 * Declares the words that the library accesses racily on purpose, each with its reason.
 *
 * The explorer allows races on those words and makes reads of them stale, in any case that uses the
 * library. Everywhere else nobody listens, and `declareHint?.(…)` does not even evaluate its arguments.
 */

type Words = Int32Array | Uint16Array | Uint8Array;
/** Which accesses may race: plain reads, or also writes of one value, or all. */
type Allows = "reads" | "same-value" | "any";

const listener: ((hint: object) => void) | undefined = Reflect.get(
  globalThis,
  Symbol.for("quiesce.declareHint"),
);

/** Declares `length` elements of `words`, from `at`. */
export const declareHint:
  | ((
    words: Words,
    at: number,
    length: number,
    reason: string,
    allows?: Allows,
  ) => void)
  | undefined = listener &&
    ((words, at, length, reason, allows = "reads") =>
      listener({ words: words.subarray(at, at + length), reason, allows }));
