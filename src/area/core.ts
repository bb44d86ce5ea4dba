/**
 * The Area's ring: one sequence for writers, one for cleaners, and the readers between them.
 *
 * | cursor            | original name    | all before it is            |
 * | ----------------- | ---------------- | --------------------------- |
 * | `writes.claimed`  | `write_gen`      | reserved                    |
 * | `writes.finished` | `read_gen`       | published                   |
 * | `drops.claimed`   | `last_valid_gen` | out of every reader's reach |
 * | `drops.finished`  |                  | dropped, and free to reuse  |
 *
 * The last cursor is not in the original design. Writers need it: `last_valid_gen` moves before the
 * messages are dropped, so a writer that followed it would overwrite one under `onDrop`.
 *
 * While a writer is alone, `writes.claimed` may lag behind `writes.finished`: see single_writer.ts.
 */
import type { PayloadSlots } from "../payload/slots.ts";
import { checkSynchronous } from "../memory/checks.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { CACHE_LINE_WORDS, type Region } from "../memory/region.ts";
import { POSITION, precedes, type Ring } from "../ring/ring.ts";
import { viewRing } from "../ring/ring_memory.ts";
import { EMPTIED, FILLED, Sequence } from "../ring/sequence.ts";
import { EventCount } from "../wait/event_count.ts";
import { Holes } from "./holes.ts";
import { ProbeMap } from "./probe_map.ts";
import { OVERTAKEN, ReaderTable } from "./reader_table.ts";

const WRITES = 1 * CACHE_LINE_WORDS;
const DROPS = 2 * CACHE_LINE_WORDS;
const FILLED_EVENT = 3 * CACHE_LINE_WORDS;
const ROOM_EVENT = 4 * CACHE_LINE_WORDS;
const HOLES = 5 * CACHE_LINE_WORDS;
export const END_TABLE = 6 * CACHE_LINE_WORDS;
const TABLES = 7 * CACHE_LINE_WORDS;

// The header's settings, after the three of the ring's shape.
const MAX_READERS = 3;
const MAX_WRITERS = 4;
export const HOOKS = 5;

/**
 * Callbacks of an Area. Functions do not cross threads, so every `attach` needs them again.
 * One that `create` was not given runs only for what that one end happens to clean or destroy.
 */
export interface AreaHooks<T extends PayloadType> {
  /** Runs once for each message that no reader can use any more, in whichever thread cleans it. */
  onDrop?: (value: PayloadValues[T]) => void;
  /** Runs once, in the thread that closes the last end, after every message has been dropped. */
  onDestroy?: () => void;
}

/** The Areas whose `onDrop` is on this thread's stack. */
const dropsHere: string[] = [];

/** The word at which the slots start. */
export function slotsAt(maxReaders: number, maxWriters: number): number {
  return TABLES + (maxReaders + maxWriters) * CACHE_LINE_WORDS;
}

/** One thread's view of an Area. It is not a reader or a writer, and keeps nothing alive. */
export class AreaCore<T extends PayloadType> {
  readonly region: Region<"Area">;
  readonly hooks: AreaHooks<T>;
  readonly ring: Ring;
  readonly payloads: PayloadSlots<T>;
  readonly stamps: Int32Array;
  readonly writes: Sequence;
  readonly drops: Sequence;
  readonly filled: EventCount;
  readonly room: EventCount;
  readonly holes: Holes;
  readonly readerMap: ProbeMap;
  readonly writerMap: ProbeMap;
  readonly readers: ReaderTable;
  /** How many calls of `onDrop` are on this view's stack. */
  dropping = 0;

  constructor(region: Region<"Area">, hooks: AreaHooks<T> = {}) {
    const { words, settings } = region;
    const maxReaders = settings[MAX_READERS];
    const maxWriters = settings[MAX_WRITERS];
    const { ring, stamps, payloads } = viewRing<T>(
      region,
      slotsAt(maxReaders, maxWriters),
    );
    this.region = region;
    this.hooks = { onDrop: hooks.onDrop, onDestroy: hooks.onDestroy };
    this.ring = ring;
    this.payloads = payloads;
    // A write may run `onDrop` to make its room.
    payloads.mayReuseBytes = hooks.onDrop === undefined;
    this.stamps = stamps;
    this.filled = new EventCount(words, FILLED_EVENT, "all");
    this.room = new EventCount(words, ROOM_EVENT, "all");
    this.writes = new Sequence({
      ring,
      words,
      at: WRITES,
      stamps,
      tag: FILLED,
      wake: () => {
        this.filled.wake();
        this.room.wake();
      },
      beforeHole: (start, end) => this.holes.record(start, end),
    });
    this.drops = new Sequence({
      ring,
      words,
      at: DROPS,
      stamps,
      tag: EMPTIED,
      wake: () => this.room.wake(),
    });
    this.holes = new Holes(region, HOLES, stamps, this.writes);
    this.readerMap = new ProbeMap(region, TABLES, maxReaders);
    this.writerMap = new ProbeMap(region, slotsAt(maxReaders, 0), maxWriters);
    this.readers = new ReaderTable(words, this.readerMap, this.room);
  }

  /** Sets up an Area that no other thread knows yet. */
  startAt(position: number): void {
    this.writes.startAt(position);
    this.drops.startAt(position);
    this.readers.startAt(position);
  }

  /** Whether `cleanup` seems to have work. */
  get cleanable(): boolean {
    const oldest = this.readers.oldestHeld(this.writes.finished);
    return precedes(this.drops.claimWord, oldest);
  }

  /** Asks for the writers to be woken by whatever can next make room. */
  armRoom(): void {
    this.drops.arm();
    const oldest = this.drops.claimWord;
    this.readers.arm(oldest);
    // With nothing published, an open reservation is in the way, whatever the readers do.
    if (this.writes.finished === oldest) this.writes.arm();
  }

  /** Drops what no reader can use any more, and returns the number of messages. */
  cleanup(): number {
    const { drops, readers } = this;
    // Only ever forward: a cleaner that has been overtaken starts again, since what it has seen may
    // be so old that positions have wrapped past it.
    for (;;) {
      const start = drops.claimWord;
      // Aiming at the oldest active reader pushes suspended ones no further than need be.
      const target = readers.oldestHeld(this.writes.finished);
      if (!precedes(start, target)) return 0;
      const end = readers.secure(target, drops, start);
      if (end === OVERTAKEN) continue;
      if (!precedes(start, end)) return 0;
      if (drops.exchangeClaim(start, end) === start) {
        return this.#drop(start, end);
      }
    }
  }

  /** Whether this thread is in `onDrop`, through any of its ends. */
  get droppingHere(): boolean {
    return dropsHere.includes(this.region.identity);
  }

  /** Visits the published messages not yet dropped, while no thread is in a call on the Area. */
  visit(visitor: (value: PayloadValues[T]) => void): void {
    const end = this.writes.finished;
    this.#walk(this.drops.claimWord & POSITION, end, visitor, () => {});
  }

  #drop(start: number, end: number): number {
    const plain = this.hooks.onDrop === undefined &&
      !this.holes.mayFollow(start);
    if (!plain) return this.#dropEach(start, end);
    this.drops.finish(start, end);
    return this.ring.distance(start, end);
  }

  /** A hook that throws does not stop the others from running, nor the slots from being freed. */
  #dropEach(start: number, end: number): number {
    const { onDrop } = this.hooks;
    const errors: unknown[] = [];
    let count = 0;
    const drop = (value: PayloadValues[T]): void => {
      count++;
      try {
        checkSynchronous("onDrop", onDrop?.(value));
      } catch (error) {
        if (errors.length === 0) errors.push(error);
      }
    };
    this.dropping++;
    dropsHere.push(this.region.identity);
    this.#walk(start, end, drop, (hole) => this.holes.erase(hole));
    dropsHere.pop();
    this.dropping--;
    this.drops.finish(start, end);
    if (errors.length > 0) throw errors[0];
    return count;
  }

  #walk(
    position: number,
    end: number,
    onMessage: (value: PayloadValues[T]) => void,
    onHole: (position: number) => void,
  ): void {
    while (position !== end) {
      const past = this.holes.skip(position);
      if (past === position) {
        onMessage(this.payloads.read(this.ring.slotOf(position)));
        position = this.ring.advance(position, 1);
      } else {
        onHole(position);
        position = past;
      }
    }
  }
}
