/**
 * Follows one thread's accesses: it has each checked for races, and makes reads of hints stale.
 *
 * A stale read finds its older bytes in memory for just the length of the access. No other thread
 * runs meanwhile, so none can tell.
 *
 * The state hash learns which write each atomic access and each access to a hint followed. That
 * fixes happens-before, and every other plain access is ordered by it. So pruning loses no race.
 */
import { PRIVATE } from "../address.ts";
import {
  MEMORY_HASH,
  RACED_ADDRESS,
  SAW_PLAIN_ACCESS,
} from "../control_block.ts";
import { describeAccess } from "../describe.ts";
import { mixLow } from "../hash.ts";
import { type PlainAccesses, platform } from "../platform.ts";
import type { ThreadParts } from "../thread_parts.ts";
import { ATOMIC, READ, WRITE } from "./access_history.ts";
import { ALLOWANCES, type HintRange } from "./hints.ts";
import { RaceChecker } from "./race_checker.ts";
import {
  CELL_BYTES,
  firstByteOf,
  HINTS,
  maskOf,
  ShadowMemory,
} from "./shadow_memory.ts";
import { CLOCK_WORDS, VectorClock } from "./vector_clock.ts";
import { WriteHistory } from "./write_history.ts";

const TOO_MANY =
  "makes more accesses in one schedule than the explorer can keep; make the case smaller";

/** The bytes `mask` of the cell at `at`, which a read is to find as they were. */
interface StaleBytes {
  readonly at: number;
  readonly mask: number;
  readonly older: readonly number[];
  readonly newest: readonly number[];
}

export class AccessWatcher implements PlainAccesses {
  readonly #parts: ThreadParts;
  readonly #header: Int32Array;
  readonly #clock: VectorClock;
  readonly #shadow: ShadowMemory;
  readonly #writes: WriteHistory;
  readonly #checker: RaceChecker;
  /** The bytes of a cell. */
  readonly #bytes = new Uint8Array(CELL_BYTES);
  #hints: HintRange[] = [];

  constructor(parts: ThreadParts) {
    const { control, memory, thread } = parts;
    this.#parts = parts;
    this.#header = control.header;
    // The clock is in shared memory, since a killed thread has no chance to pass it on.
    const start = thread * CLOCK_WORDS;
    this.#clock = new VectorClock(
      thread,
      control.ticks.subarray(start, start + CLOCK_WORDS),
    );
    this.#shadow = new ShadowMemory(
      control,
      memory,
      () => platform!.giveUp!(TOO_MANY),
    );
    this.#writes = new WriteHistory(this.#shadow, this.#clock);
    this.#checker = new RaceChecker(
      parts,
      this.#shadow,
      this.#clock,
      this.#writes,
    );
  }

  reset(): void {
    this.#clock.reset();
    this.#hints = [];
    for (const hint of this.#parts.memory.layout.hints) this.declare(hint);
  }

  /** Makes a range a hint, for every thread, until the schedule ends. */
  declare(hint: HintRange): void {
    const { address, byteLength, allows } = hint;
    const isKnown = this.#hints.some((known) =>
      known.address === address && known.byteLength === byteLength &&
      known.allows === allows
    );
    if (isKnown || address === PRIVATE) return;
    this.#hints.push(hint);
    const end = address + byteLength;
    // The mask goes into the byte of this allowance, and into those of the stricter ones.
    const copies = 0x010101 >> 8 * (2 - ALLOWANCES.indexOf(allows));
    for (let at = address & -CELL_BYTES; at < end; at += CELL_BYTES) {
      const cell = this.#shadow.cellOf(at);
      this.#shadow.words[cell + HINTS] |= maskOf(at, address, end) * copies;
    }
  }

  beforeAtomic(address: number): void {
    this.#shadow.load(address, this.#bytes);
  }

  /** After an atomic access. With `isTraced`, it is the newest step of the trace. */
  atomic(
    address: number,
    length: number,
    reads: boolean,
    writes: boolean,
    isTraced: boolean,
  ): void {
    const { accesses } = this.#checker;
    const at = address & -CELL_BYTES;
    const cell = this.#shadow.cellOf(at);
    const mask = maskOf(at, address, address + length);
    this.#note(this.#writes.newestId(cell, mask));
    if (reads) this.#writes.acquire(cell, mask);
    const record = accesses.add(cell, mask, ATOMIC | (writes ? WRITE : READ));
    if (isTraced) accesses.setStep(record, this.#parts.tracer.last);
    if (writes) this.#writes.add(cell, mask, true, this.#bytes);
    this.#checker.check(at, cell, record);
    if (writes) this.#clock.advance();
  }

  enterWaiterList(address: number): void {
    this.#note(this.#writes.enterWaiterList(address));
    this.#parts.scheduled.owePoint();
  }

  /** Makes all that `thread` did happen before this thread's present. */
  learnOfExit(thread: number): void {
    this.#clock.join(this.#parts.control.ticks, thread * CLOCK_WORDS);
  }

  read<T>(address: number, length: number, method: string, make: () => T): T {
    const end = address + length;
    const isHint = this.#touchesHint(address, end);
    const stale = isHint && this.#beforeHint(address, end, READ) &&
      this.#chooseValues(address, end);
    const value = stale ? this.#readStale(stale, method, make) : make();
    this.#afterPlain(address, end, READ, method, value);
    if (this.#checker.accesses.wasRepeat) this.#parts.scheduled.reread();
    return value;
  }

  write<T>(address: number, length: number, method: string, make: () => T): T {
    const end = address + length;
    const isHint = this.#touchesHint(address, end);
    const isFresh = isHint && this.#beforeHint(address, end, WRITE);
    if (isHint) this.#hashHints(address, end, true);
    const value = make();
    if (isHint) this.#hashHints(address, end, false);
    this.#afterPlain(address, end, WRITE, method, value);
    if (isHint) this.#clock.advance();
    // Another thread may answer it before this one looks.
    if (isFresh) this.#parts.scheduled.owePoint();
    return value;
  }

  #touchesHint(start: number, end: number): boolean {
    this.#parts.scheduled.checkCommand();
    for (let at = start & -CELL_BYTES; at < end; at += CELL_BYTES) {
      if (this.#hintMask(at, start, end) !== 0) return true;
    }
    return false;
  }

  /** Returns false for a repeat (see `spin_detector.ts`). */
  #beforeHint(start: number, end: number, kind: number): boolean {
    const { scheduled, recorder } = this.#parts;
    const first = start & -CELL_BYTES;
    // A scan of many hints would fill the spin detector, and a first access can be no repeat.
    const isFirst = !this.#checker.accesses.has(
      this.#shadow.cellOf(first),
      maskOf(first, start, end),
      kind,
    );
    const isFresh = scheduled.beforeHint(
      mixLow(mixLow(start, end), ~kind),
      isFirst,
    );
    recorder.begin();
    for (let at = first; at < end; at += CELL_BYTES) {
      const mask = this.#hintMask(at, start, end);
      this.#note(this.#writes.newestId(this.#shadow.cellOf(at), mask));
    }
    return isFresh;
  }

  /** Takes hints out of `MEMORY_HASH` before a write, which it records, or puts them back after it. */
  #hashHints(start: number, end: number, isBefore: boolean): void {
    const bytes = this.#bytes;
    for (let at = start & -CELL_BYTES; at < end; at += CELL_BYTES) {
      const mask = this.#hintMask(at, start, end);
      if (mask === 0) continue;
      this.#shadow.load(at, bytes);
      if (isBefore) {
        this.#writes.add(this.#shadow.cellOf(at), mask, false, bytes);
      }
      let hash = at;
      for (let i = 0; i < CELL_BYTES; i++) hash = mixLow(hash, bytes[i]);
      this.#header[MEMORY_HASH] ^= hash;
    }
  }

  #afterPlain(
    start: number,
    end: number,
    kind: number,
    method: string,
    value: unknown,
  ): void {
    const { tracer } = this.#parts;
    const { accesses } = this.#checker;
    const raced = this.#header[RACED_ADDRESS];
    const isTraced = tracer.isOn && raced >= start && raced < end;
    this.#header[SAW_PLAIN_ACCESS] = 1;
    for (let at = start & -CELL_BYTES; at < end; at += CELL_BYTES) {
      const cell = this.#shadow.cellOf(at);
      const record = accesses.add(cell, maskOf(at, start, end), kind);
      if (isTraced && at === (raced & -CELL_BYTES) && !accesses.wasRepeat) {
        const verb = kind === READ ? "plain read" : "plain write";
        tracer.access(raced, describeAccess(verb, method, value));
        accesses.setStep(record, tracer.last);
      }
      this.#checker.check(at, cell, record);
    }
  }

  /** The older bytes that the schedule picks for a read, if it picks any. */
  #chooseValues(start: number, end: number): StaleBytes[] | undefined {
    const { scheduler, thread } = this.#parts;
    let stale: StaleBytes[] | undefined;
    for (let at = start & -CELL_BYTES; at < end; at += CELL_BYTES) {
      const cell = this.#shadow.cellOf(at);
      for (
        const mask of this.#writes.groupsOf(
          cell,
          this.#hintMask(at, start, end),
        )
      ) {
        const values = this.#writes.visibleValues(at, mask);
        const choice = values.length > 1 &&
          scheduler.chooseValue(thread, values.length);
        if (choice) {
          (stale ??= []).push({
            at,
            mask,
            older: values[choice],
            newest: values[0],
          });
        }
      }
    }
    return stale;
  }

  #readStale<T>(
    stale: readonly StaleBytes[],
    method: string,
    make: () => T,
  ): T {
    const { tracer } = this.#parts;
    let value: T;
    for (const { at, mask, older } of stale) {
      this.#shadow.store(at, mask, older);
    }
    try {
      value = make();
    } finally {
      for (const { at, mask, newest } of stale) {
        this.#shadow.store(at, mask, newest);
      }
    }
    if (!tracer.isOn) return value;
    const address = stale[0].at + firstByteOf(stale[0].mask);
    const hint = this.#hints.find((hint) =>
      address >= hint.address && address < hint.address + hint.byteLength
    )?.reason;
    tracer.access(address, {
      ...describeAccess("stale read", method, value),
      hint,
    });
    return value;
  }

  #hintMask(at: number, start: number, end: number): number {
    const hints = this.#shadow.words[this.#shadow.cellOf(at) + HINTS];
    return hints & maskOf(at, start, end);
  }

  #note(id: number): void {
    this.#parts.scheduler.stateHash.note(this.#parts.thread, id);
  }
}
