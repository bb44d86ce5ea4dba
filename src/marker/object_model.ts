/**
 * What the marker must know of a heap. It is data and not callbacks, so that
 * the marking loop is the same machine code for every caller.
 *
 * A reference is a positive integer, and 0 is null. The object `ref` starts at
 * `words[ref * stride]`, which holds the number of its children; the children
 * follow, `headerWords` after the start. A count of `SEALED` means one child.
 */
export interface ObjectModel {
  readonly words: Int32Array;
  readonly stride: number;
  readonly headerWords: number;
  /**
   * A marking leaves `marks[ref]` 1 if `ref` was reached, and even if it was not.
   * A mark is a byte so that
   * sweepers may race for it with plain accesses: all write the same value,
   * whoever writes it also scans the object, and at worst two of them do.
   */
  readonly marks: Uint8Array;
  /** `owners[ref >> pageShift]` is the thread that allocates in that page. */
  readonly owners: Uint16Array;
  readonly pageShift: number;
}

/** Below 0, so that the heap's own bounds checks keep a program away from that child. */
export const SEALED = -1;

/** Calls `visit` with every root. Nulls and repeats are allowed. */
export type RootSource = (visit: (ref: number) => void) => void;
