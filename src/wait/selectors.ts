/**
 * The threads that sleep in a select over one queue or Area. These words follow its event count.
 *
 * | word          | written by  | meaning                                                            |
 * | ------------- | ----------- | ------------------------------------------------------------------ |
 * | `selecting`   | selectors   | how many there are, above a bit for each one's index in the table  |
 * | `unreachable` | attachments | 1 once one of them has come without the table                      |
 * | `table` × 2   | the creator | the id of the table in which they sleep                            |
 *
 * A selector may leave by another source, so it must not be the only one woken. It therefore counts
 * as an async sleeper, and whoever wakes those wakes the event counts that `selecting` names. The
 * bits go only with the last selector, so a thread that dies anywhere costs at most idle wake-ups.
 */
import { Region } from "../memory/region.ts";
import { warnOnce } from "../memory/warnings.ts";
import { EventCount } from "./event_count.ts";
import { SELECT_EVENT_COUNTS, SelectTable } from "./select_table.ts";
import { TABLE_ID_WORDS } from "./select_table.ts";

const SELECTING = EventCount.WORDS;
export const UNREACHABLE = SELECTING + 1;
const TABLE = SELECTING + 2;

const ONE = 1 << SELECT_EVENT_COUNTS;
const INDICES = ONE - 1;

/** Gives the event count at `at` of a new region this thread's table. The result has it in its handle. */
export function startSelectors<Kind extends string>(
  { words, handle }: Region<Kind>,
  at: number,
): Region<Kind> {
  const table = SelectTable.own().words;
  words.set(table.subarray(0, TABLE_ID_WORDS), at + TABLE);
  const selectBuffer = table.buffer as SharedArrayBuffer;
  return Region.attach(handle.kind, { ...handle, selectBuffer });
}

export class Selectors {
  /** Woken when there may be a value. */
  readonly eventCount: EventCount;
  /** Undefined in a heap, and for a handle that has lost its `selectBuffer`. */
  readonly table: SelectTable | undefined;
  readonly #words: Int32Array;
  readonly #at: number;

  constructor({ words, handle }: Region, at: number, wakes: "one" | "all") {
    const id = words.subarray(at + TABLE, at + TABLE + TABLE_ID_WORDS);
    const table = this.table = SelectTable.find(id, handle.selectBuffer);
    const wake = table && (() => this.#wake(table));
    this.eventCount = new EventCount(words, at, wakes, wake);
    this.#words = words;
    this.#at = at;
  }

  /** Whether every attachment can wake a selector, as of after `join`. */
  get isReachable(): boolean {
    return Atomics.load(this.#words, this.#at + UNREACHABLE) === 0;
  }

  /** For a new attachment: tells later selectors if it will not be able to wake them. */
  checkReachable(): void {
    if (this.table !== undefined) return;
    // If it was set, the selectors have seen that, or have been warned of.
    if (Atomics.exchange(this.#words, this.#at + UNREACHABLE, 1) !== 0) return;
    if (Atomics.load(this.#words, this.#at + SELECTING) === 0) return;
    warnOnce(
      "a handle was attached without its selectBuffer, so this thread cannot wake the select that is asleep on it. Send the whole handle.",
    );
  }

  /** Has the event count `index` of the table woken along with this one, until `leave`. */
  join(index: number): void {
    this.eventCount.awaiting.prepareWait();
    this.#update((word) =>
      (isUncounted(word) ? word : word + ONE) | 1 << index
    );
  }

  leave(): void {
    this.#update((word) =>
      isUncounted(word) ? word : word >>> 0 < 2 * ONE ? 0 : word - ONE | 0
    );
    this.eventCount.awaiting.endWait();
  }

  #update(next: (word: number) => number): void {
    const at = this.#at + SELECTING;
    for (let word = Atomics.load(this.#words, at);;) {
      const found = Atomics.compareExchange(this.#words, at, word, next(word));
      if (found === word) return;
      word = found;
    }
  }

  #wake(table: SelectTable): void {
    let bits = Atomics.load(this.#words, this.#at + SELECTING) & INDICES;
    for (; bits !== 0; bits &= bits - 1) {
      table.eventCountAt(31 - Math.clz32(bits & -bits)).wake();
    }
  }
}

/** Whether the count has reached its highest value. It then stays there, and so do the bits. */
function isUncounted(word: number): boolean {
  return (word | INDICES) === -1;
}
