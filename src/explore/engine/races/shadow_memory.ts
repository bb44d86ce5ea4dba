/**
 * What is known of each *cell* of a case's memory: 8 aligned bytes, so that no element of a typed
 * array spans two. A *mask* has a bit for each byte of a cell.
 *
 * Word 0 is the end of the records, which follow the cells. Each cell has these words:
 *
 * | word               | meaning                                          | managed by          |
 * | ------------------ | ------------------------------------------------ | ------------------- |
 * | `CELL_SCHEDULE`    | the schedule that the other words belong to      |                     |
 * | `HINTS`            | a mask for each of `ALLOWANCES`, from the lowest | `access_watcher.ts` |
 * | `ACCESSES`         | a list of each thread's last accesses            | `access_history.ts` |
 * | `WRITES` × 2       | for each half, its atomic writes and hint writes | `write_history.ts`  |
 * | `WAITER_LISTS` × 2 | the last `wait` or `notify` on each half         | `write_history.ts`  |
 */
import { bufferNumberOf, offsetOf } from "../address.ts";
import type { CaseMemory } from "../case_memory.ts";
import { type ControlBlock, SCHEDULE } from "../control_block.ts";

const RECORDS_END = 0;

const CELL_SCHEDULE = 0;
export const HINTS = 1;
export const ACCESSES = 2;
export const WRITES = 3;
export const WAITER_LISTS = 5;
const CELL_WORDS = 7;

export const CELL_BYTES = 8;

/** Room for records: enough for every step of a schedule, and for several accesses to each cell. */
const RECORD_WORDS = 2 ** 24;
const RECORD_WORDS_PER_CELL = 24;
const MAX_RECORD_WORDS = 2 ** 27;

function cellCountOf({ byteLength }: SharedArrayBuffer): number {
  return Math.ceil(byteLength / CELL_BYTES);
}

export function shadowWordsFor(buffers: readonly SharedArrayBuffer[]): number {
  const cells = buffers.reduce((sum, buffer) => sum + cellCountOf(buffer), 0);
  const records = RECORD_WORDS + cells * RECORD_WORDS_PER_CELL;
  return 1 + cells * CELL_WORDS + Math.min(records, MAX_RECORD_WORDS);
}

/** Drops the records and the vector clocks of the last schedule. Its cells need no clearing. */
export function clearShadow({ shadow, ticks }: ControlBlock): void {
  if (shadow.length === 0) return;
  shadow[RECORDS_END] = 0;
  ticks.fill(0);
}

/** The bytes of the cell at `cellAddress` that lie from `start` up to `end`. */
export function maskOf(
  cellAddress: number,
  start: number,
  end: number,
): number {
  return 0xff << Math.max(0, start - cellAddress) &
    0xff >> Math.max(0, cellAddress + CELL_BYTES - end);
}

export function firstByteOf(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

export class ShadowMemory {
  readonly words: Int32Array;
  readonly #header: Int32Array;
  readonly #bytes: readonly Uint8Array[];
  readonly #onFull: () => never;
  /** Where the cells of each buffer start. */
  readonly #starts: number[] = [];
  readonly #recordsStart: number;

  constructor(control: ControlBlock, memory: CaseMemory, onFull: () => never) {
    this.words = control.shadow;
    this.#header = control.header;
    this.#bytes = memory.bytes;
    this.#onFull = onFull;
    let start = 1;
    for (const buffer of memory.buffers) {
      this.#starts.push(start);
      start += cellCountOf(buffer) * CELL_WORDS;
    }
    this.#recordsStart = start;
  }

  /** The first word of the cell that holds `address`. */
  cellOf(address: number): number {
    const { words } = this;
    const cell = this.#starts[bufferNumberOf(address)] +
      (offsetOf(address) >> 3) * CELL_WORDS;
    if (words[cell + CELL_SCHEDULE] !== this.#header[SCHEDULE]) {
      words[cell + CELL_SCHEDULE] = this.#header[SCHEDULE];
      for (let word = HINTS; word < CELL_WORDS; word++) words[cell + word] = 0;
    }
    return cell;
  }

  /** The first of `length` words for a record, which is never 0. They may hold anything. */
  allocate(length: number): number {
    const { words } = this;
    const record = this.#recordsStart + words[RECORDS_END];
    if (record + length > words.length) this.#onFull();
    words[RECORDS_END] += length;
    return record;
  }

  /** Copies the case's own bytes in the cell of `address` to `into`. */
  load(address: number, into: Uint8Array): void {
    const bytes = this.#bytes[bufferNumberOf(address)];
    const start = offsetOf(address) & -CELL_BYTES;
    for (let i = 0; i < CELL_BYTES; i++) into[i] = bytes[start + i];
  }

  /** Overwrites those of `mask` with `from`. */
  store(address: number, mask: number, from: ArrayLike<number>): void {
    const bytes = this.#bytes[bufferNumberOf(address)];
    const start = offsetOf(address) & -CELL_BYTES;
    for (let i = 0; i < CELL_BYTES; i++) {
      if (mask >> i & 1) bytes[start + i] = from[i];
    }
  }
}
