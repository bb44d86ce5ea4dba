import { PAGE_SHIFT } from "./geometry.ts";
import { WriteBarrier } from "./remembered_set.ts";
import type { Space } from "./space.ts";

/**
 * @internal
 *
 * All that a mutator reads in the calls that a program makes for each object: `alloc`, `getRef`,
 * `setRef`, `pushRoot` and `popRoot`. Its parts keep their cursors here, and those calls are written
 * out over these fields. Through the parts' own methods, binary-trees takes nearly half as long again.
 * `#private` names in those calls cost V8 another tenth.
 */
export class FastState {
  // Only declared, so that their first value is their last, and V8 need not check their type.
  declare readonly words: Int32Array;
  declare readonly marks: Uint8Array;
  declare readonly firstRef: number;
  declare readonly barrier: WriteBarrier;

  // Kept by safepoint_state.ts.
  /** The references from `firstRef` up to this need no further check. It is 0 unless inside. */
  uncheckedEnd = 0;
  /** The state word of the heap's GC lock. */
  declare gateState: Int32Array;

  // Kept by allocator.ts: free cells of one granule.
  nextCell = 0;
  cellsEnd = 0;

  // Kept by root_stack.ts: the words of its current chunk.
  stackBottom = 0;
  stackTop = 0;
  stackEnd = 0;

  constructor(space: Space) {
    this.words = space.words;
    this.marks = space.marks;
    this.barrier = new WriteBarrier(space);
    this.firstRef = space.firstPage << PAGE_SHIFT;
  }

  /** Whether `ref` is a granule that may be used as it is, now. */
  needsNoCheck(ref: number): boolean {
    return typeof ref === "number" && (ref | 0) === ref &&
      ref < this.uncheckedEnd && ref >= this.firstRef;
  }

  /** Pushes a root, unless that takes a check or another chunk. */
  tryPush(ref: number): boolean {
    const top = this.stackTop;
    if (!this.needsNoCheck(ref) || top === this.stackEnd) return false;
    this.words[top] = ref;
    this.stackTop = top + 1 | 0;
    return true;
  }

  /** Pops a root from the current chunk, which has one. */
  pop(): number {
    const { words } = this;
    const top = this.stackTop = this.stackTop - 1 | 0;
    const granule = words[top];
    words[top] = 0;
    return granule;
  }
}
