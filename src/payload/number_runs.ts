/** Copies runs of numbers between a ring and a caller's array of the same type, without garbage. */

/** An array of one of the four numeric payload types. */
export type Numbers = Int32Array | Uint32Array | Float64Array | BigInt64Array;

/** What `set` takes for any of them, as long as both sides are of one type. */
type Source = ArrayLike<number> & ArrayLike<bigint>;

type Copy = (
  to: Numbers,
  at: number,
  source: Numbers,
  from: number,
  count: number,
) => void;

// One loop for each type, so that each is compiled for one kind of array.
const COPY: readonly Copy[] = [
  (to, at, source, from, count) => {
    for (let i = 0; i < count; i++) to[at + i] = source[from + i];
  },
  (to, at, source, from, count) => {
    for (let i = 0; i < count; i++) to[at + i] = source[from + i];
  },
  (to, at, source, from, count) => {
    for (let i = 0; i < count; i++) to[at + i] = source[from + i];
  },
  (to, at, source, from, count) => {
    for (let i = 0; i < count; i++) to[at + i] = source[from + i];
  },
];

/** From this length on, `set` is faster than a loop. */
const WORTH_A_CALL = 24;
const BLOCK = 64;
/** Bounds what a thread spends on views of one ring to about 100 KiB. */
const MOST_BLOCKS = 1024;

export class NumberRuns {
  readonly slots: Numbers;
  readonly #copy: Copy;
  /** `set` takes a whole array, so reading needs a view of the slots. Each is made once. */
  readonly #blocks: (Numbers | undefined)[];

  constructor(slots: Numbers, kind: number) {
    this.slots = slots;
    this.#copy = COPY[kind];
    const blocks = Math.floor(slots.length / BLOCK);
    this.#blocks = new Array(Math.min(blocks, MOST_BLOCKS)).fill(undefined);
  }

  write(slot: number, batch: Numbers, from: number, count: number): void {
    if (count >= WORTH_A_CALL && count === batch.length) {
      this.slots.set(batch as unknown as Source, slot);
    } else {
      this.#copy(this.slots, slot, batch, from, count);
    }
  }

  read(slot: number, into: Numbers, at: number, count: number): void {
    const { slots } = this;
    const shift = at - slot;
    const end = slot + count;
    const blocksEnd = Math.min(end & -BLOCK, this.#blocks.length * BLOCK);
    const blocksStart = (slot + BLOCK - 1) & -BLOCK;
    if (blocksStart < blocksEnd) {
      this.#copy(into, at, slots, slot, blocksStart - slot);
      for (slot = blocksStart; slot < blocksEnd; slot += BLOCK) {
        const block = this.#blocks[slot / BLOCK] ?? this.#viewBlock(slot);
        into.set(block as unknown as Source, slot + shift);
      }
    }
    if (slot < end) this.#copy(into, slot + shift, slots, slot, end - slot);
  }

  #viewBlock(slot: number): Numbers {
    return this.#blocks[slot / BLOCK] = this.slots.subarray(slot, slot + BLOCK);
  }
}
