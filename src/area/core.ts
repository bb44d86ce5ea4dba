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
import { declareHint } from "../memory/hints.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { CACHE_LINE_WORDS, type Region } from "../memory/region.ts";
import { ThreadTable } from "../memory/thread_table.ts";
import { type ClaimNotes, EMPTYING, FILLING } from "../ring/claim_notes.ts";
import { NO_NOTE, notesAt, privateNotes } from "../ring/claim_notes.ts";
import { Failure } from "../ring/failure.ts";
import { RepairedSequence } from "../ring/repair.ts";
import { POSITION, precedes, type Ring } from "../ring/ring.ts";
import { resetPrecedence } from "../ring/precedence.ts";
import { DIMENSION_WORDS, viewRing } from "../ring/ring_memory.ts";
import { beforeAbandonIn } from "../ring/store_claimer.ts";
import { DAMAGED, startSequence } from "../ring/sequence.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { threadLocal } from "../runtime/this_thread.ts";
import { EventCount } from "../wait/event_count.ts";
import { Selectors } from "../wait/selectors.ts";
import { Holes } from "./holes.ts";
import { OUTDATED, ReaderTable } from "./reader_table.ts";
import { Teardown } from "./teardown.ts";
import { isReservation } from "./reservation_stamps.ts";

const WRITES = 1 * CACHE_LINE_WORDS;
const DROPS = 2 * CACHE_LINE_WORDS;
export const FILLED_EVENT = 3 * CACHE_LINE_WORDS;
const ROOM_EVENT = 4 * CACHE_LINE_WORDS;
const HOLES = 5 * CACHE_LINE_WORDS;
export const END_TABLE = 6 * CACHE_LINE_WORDS;
const TEARDOWN = END_TABLE + 1;
/** The readers' table and the writers' are followed by the failure, and then by the slots. */
const TABLES = 7 * CACHE_LINE_WORDS;

// The header's settings.
const MAX_READERS = DIMENSION_WORDS;
const MAX_WRITERS = DIMENSION_WORDS + 1;
const FAILURE_LINES = DIMENSION_WORDS + 2;
const THROW_ON_FAILURE = DIMENSION_WORDS + 3;
export const HOOKS = DIMENSION_WORDS + 4;
const OVERFLOW = DIMENSION_WORDS + 5;

/** The values of the option `overflow`. */
export const OVERFLOWS: readonly string[] = ["wait", "overwrite"];

/**
 * Callbacks of an Area. Functions do not cross threads, so every `attach` needs them again.
 * One that `create` was not given runs only for what that one end happens to clean or destroy.
 */
export interface AreaHooks<T extends PayloadType, V = unknown> {
  /** Runs once for each message that no reader can use any more, in whichever thread cleans it. */
  onDrop?: (value: PayloadValues<V>[T]) => void;
  /** Runs once, in the thread that closes the last end, after every message has been dropped. */
  onDestroy?: () => void;
}

/** The Areas whose `onDrop` is on this thread's stack. */
const dropsHere = threadLocal<string[]>("drops", () => []);

function afterTable(at: number, count: number): number {
  return at + ThreadTable.cacheLines(count) * CACHE_LINE_WORDS;
}

/** The word at which the slots start. */
export function slotsAt(
  maxReaders: number,
  maxWriters: number,
  failureLines: number,
): number {
  return afterTable(afterTable(TABLES, maxReaders), maxWriters) +
    failureLines * CACHE_LINE_WORDS;
}

/** One thread's view of an Area. It is not a reader or a writer, and keeps nothing alive. */
export class AreaCore<T extends PayloadType> {
  readonly region: Region<"Area">;
  readonly hooks: AreaHooks<T>;
  readonly ring: Ring;
  readonly payloads: PayloadSlots<T>;
  readonly stamps: Int32Array;
  readonly writes: RepairedSequence;
  readonly drops: RepairedSequence;
  readonly filled: EventCount;
  readonly room: EventCount;
  readonly selectors: Selectors;
  /** Whether writers overtake the readers that are in their way. */
  readonly overwrites: boolean;
  readonly holes: Holes;
  readonly failure: Failure;
  readonly teardown: Teardown;
  /** The places of the ends, by role. */
  readonly tables: readonly [readers: ThreadTable, writers: ThreadTable];
  readonly readers: ReaderTable;
  /** How many calls of `onDrop` are on this view's stack. */
  dropping = 0;
  #ownNotes = privateNotes();
  #dropNote: Int32Array | undefined;
  #dropEnd = 0;

  /** Claims are noted in the places of the ends, unless other `notes` are given. */
  constructor(
    region: Region<"Area">,
    hooks: AreaHooks<T> = {},
    notes?: ClaimNotes,
  ) {
    const { words, settings } = region;
    const maxReaders = settings[MAX_READERS];
    const maxWriters = settings[MAX_WRITERS];
    const failureLines = settings[FAILURE_LINES];
    const { ring, stamps, payloads, payloadsAt } = viewRing<T>(
      region,
      slotsAt(maxReaders, maxWriters, failureLines),
    );
    this.region = region;
    this.hooks = { onDrop: hooks.onDrop, onDestroy: hooks.onDestroy };
    this.ring = ring;
    this.payloads = payloads;
    // A write may run `onDrop` to make its room.
    if (payloads.byteSlots && hooks.onDrop) {
      payloads.byteSlots.mayReuseBytes = false;
    }
    this.overwrites = OVERFLOWS[settings[OVERFLOW]] === "overwrite";
    if (this.overwrites) {
      declareHint?.(
        words,
        payloadsAt,
        words.length - payloadsAt,
        "a reader throws its copy away unless an update of its position shows that it was not overtaken",
      );
    }
    this.stamps = stamps;
    this.selectors = new Selectors(region, FILLED_EVENT, "all");
    this.filled = this.selectors.eventCount;
    this.room = new EventCount(words, ROOM_EVENT, "all");
    this.tables = [
      new ThreadTable(words, TABLES, maxReaders),
      new ThreadTable(words, afterTable(TABLES, maxReaders), maxWriters),
    ];
    this.teardown = new Teardown(words, TEARDOWN);
    notes ??= {
      tables: this.tables,
      own: () => this.#ownNotes,
      // The thread that tears down has no place.
      hasPrivate: () => this.teardown.hasBegun,
    };
    const wakeAll = (): void => this.wakeAll();
    const shared = { ring, words, stamps, notes, wakeAll };
    this.writes = new RepairedSequence({
      ...shared,
      at: WRITES,
      side: FILLING,
      wake: wakeAll,
      beforeHole: (start, end) => this.holes.record(start, end),
      isReserved: isReservation,
      beforeAbandon: beforeAbandonIn(ring, payloads.store),
    });
    this.drops = new RepairedSequence({
      ...shared,
      at: DROPS,
      side: EMPTYING,
      wake: () => this.room.wake(),
    });
    this.holes = new Holes(region, HOLES, stamps, this.writes);
    this.failure = new Failure(region, {
      failureAt: slotsAt(maxReaders, maxWriters, 0),
      failureLines,
      throwOnFailure: settings[THROW_ON_FAILURE] === 1,
    });
    this.readers = new ReaderTable(
      this.tables[0],
      this.room,
      this.writes.version,
    );
  }

  /** Sets up an Area that no other thread knows yet. */
  startAt(position: number): void {
    for (const at of [WRITES, DROPS]) {
      startSequence(this.region.words, at, position);
    }
    this.readers.startAt(position);
  }

  /** Notes this view's claims in a place of `table` from now on, or with no arguments, nowhere. */
  noteClaimsAt(table?: ThreadTable, index = 0): void {
    this.#ownNotes = table ? notesAt(table, index) : privateNotes();
    this.#dropNote = undefined;
  }

  /** Has both sequences looked over for abandoned claims. */
  markDamaged(): void {
    this.writes.markDamaged();
    this.drops.markDamaged();
  }

  /** Finishes abandoned claims, if the Area is damaged. */
  repair(): void {
    this.writes.repair();
    this.drops.repair();
  }

  /** Repairs after the thread `ended`, and makes up for wake-ups that it owed. */
  recover(ended: number): void {
    this.writes.recover(ended);
    this.drops.recover(ended);
    resetPrecedence(this.payloads.store);
    this.wakeAll();
  }

  /** Throws if the Area has a store, whose messages do not lie in their slots. */
  checkNoStore(action: string, remedy: string): void {
    if (this.payloads.store === undefined) return;
    throw new TypeError(
      `Cannot ${action}: the messages of an Area with maxBytes have no fixed place; use ${remedy}, or create it with maxValueBytes`,
    );
  }

  wakeAll(): void {
    this.filled.wake();
    this.room.wake();
  }

  /** Whether `makeRoom` seems to have work. */
  get cleanable(): boolean {
    const { drops, writes } = this;
    if (this.overwrites) {
      return !drops.hasClaims && precedes(drops.claimWord, writes.finished);
    }
    const oldest = this.readers.oldestHeld(writes.finished);
    return precedes(drops.claimWord, oldest);
  }

  /** Asks for the writers to be woken by whatever can next make room. */
  armRoom(): void {
    this.drops.arm();
    if (this.overwrites) return this.writes.arm();
    const oldest = this.drops.claimWord;
    this.readers.arm(oldest);
    // With nothing published, an open reservation is in the way, whatever the readers do.
    if (this.writes.finished === oldest) this.writes.arm();
  }

  /** Cleans up for a write of `slots` from `start`, overwriting if this Area does. */
  makeRoom(start: number, slots: number): number {
    const { ring } = this;
    if (!this.overwrites) return this.cleanup();
    const end = ring.advance(start, Math.min(slots, ring.capacity));
    return this.cleanup(end - ring.lap | 0);
  }

  /**
   * Drops what no reader can use any more, and returns the number of messages. It overtakes the
   * readers before `least`, as far as messages are published.
   */
  cleanup(least?: number): number {
    const { drops, writes } = this;
    // The claim of an outer call is the earlier one, and so the one whose note a repair needs.
    const note = this.dropping > 0
      ? privateNotes()
      : this.#dropNote ??= drops.ownNote();
    let errors: unknown[] | undefined;
    let count = 0;
    try {
      const start = this.#claimDrops(note, least);
      if (start === undefined) return 0;
      const end = this.#dropEnd;
      if (this.hooks.onDrop === undefined && !this.holes.mayFollow(start)) {
        count = this.ring.distance(start, end);
      } else count = this.#dropEach(start, end, errors = []);
      drops.finish(start, end);
      note[0] = NO_NOTE;
    } catch (error) {
      // With no stack left for a call. Readers look at the writers' word alone.
      note[0] = NO_NOTE;
      drops.version[0] = drops.version[0] + 2 | DAMAGED;
      writes.version[0] = writes.version[0] + 2 | DAMAGED;
      throw error;
    }
    if (errors?.length) throw errors[0];
    return count;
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

  /** Claims all that can be dropped, up to `#dropEnd`, and returns where that starts. */
  #claimDrops(note: Int32Array, least: number | undefined): number | undefined {
    const { drops, readers } = this;
    // Only ever forward: a cleaner that another has got ahead of starts again, since what it has seen may
    // be so old that positions have wrapped past it.
    for (;;) {
      const start = drops.claimWord;
      const published = this.writes.finished;
      const forced = least === undefined ? start : this.holes.roundUp(
        start,
        precedes(least, published) ? least : published,
      );
      // Aiming at the oldest active reader pushes suspended ones no further than need be.
      let target = readers.oldestHeld(published);
      if (precedes(target, forced)) target = forced;
      if (!precedes(start, target)) return undefined;
      const end = this.#dropEnd = readers.secure(target, drops, start, forced);
      if (end === OUTDATED) continue;
      if (!precedes(start, end)) return undefined;
      if (drops.tryClaim(note, start, end)) return start;
    }
  }

  /** A hook that throws does not stop the others from running, nor the slots from being freed. */
  #dropEach(start: number, end: number, errors: unknown[]): number {
    const { onDrop } = this.hooks;
    let count = 0;
    const drop = (value: PayloadValues[T]): void => {
      count++;
      try {
        checkSynchronous("onDrop", onDrop?.(value));
      } catch (error) {
        if (errors.length === 0) errors[0] = error;
      }
      stopIfTerminated();
    };
    const depth = dropsHere.push(this.region.identity);
    this.dropping++;
    try {
      this.#walk(start, end, drop, (hole) => this.holes.erase(hole));
    } finally {
      dropsHere.length = depth - 1;
      this.dropping--;
    }
    return count;
  }

  #walk(
    position: number,
    end: number,
    onMessage: (value: PayloadValues[T]) => void,
    onHole: (position: number) => void,
  ): void {
    const mayHaveHoles = this.holes.mayFollow(position);
    while (position !== end) {
      const past = mayHaveHoles ? this.holes.skip(position) : position;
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
