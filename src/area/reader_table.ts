/**
 * The position of each reader. It is the first word of its place in the readers' table.
 *
 * | word           | written by                      | meaning                                  |
 * | -------------- | ------------------------------- | ---------------------------------------- |
 * | `position` × n | its reader; cleaners if it is   | the oldest message that it may still     |
 * |                | `SUSPENDED`; writers (`WANTED`) | use, or if suspended, that is still kept |
 *
 * An empty entry counts as a suspended reader. A cleaner pushes every suspended entry forward before
 * it drops anything, so whatever position a joining or resuming reader wins by CAS is still there.
 *
 * In an Area that overwrites, a cleaner pushes active entries forward too: see overwrite_reader.ts.
 */
import { declareHint } from "../memory/hints.ts";
import { POSITION, precedes } from "../ring/ring.ts";
import type { Place, ThreadTable } from "../memory/thread_table.ts";
import { DAMAGED, type Sequence } from "../ring/sequence.ts";
import type { EventCount } from "../wait/event_count.ts";

const SUSPENDED = 1;
/** A writer sleeps until this reader moves. */
const WANTED = 2;
/** In its place, where writers wait for no reader: a cleaner has moved this entry. */
const OVERTAKEN = WANTED;

/** In place of a position: another cleaner has gone ahead. */
export const OUTDATED = -1;

function holdsBefore(word: number, position: number): boolean {
  return !(word & SUSPENDED) && precedes(word & POSITION, position);
}

export class ReaderTable {
  readonly #words: Int32Array;
  readonly #table: ThreadTable;
  readonly #repairWord: Int32Array;
  readonly #room: EventCount;

  /** `repairWord` is the version of a sequence whose repair wakes the writers. */
  constructor(table: ThreadTable, room: EventCount, repairWord: Int32Array) {
    const words = this.#words = table.words;
    this.#table = table;
    this.#repairWord = repairWord;
    this.#room = room;
    for (let index = 0; declareHint && index < table.count; index++) {
      declareHint(
        words,
        table.wordsAt(index),
        1,
        "an atomic read confirms it, both before a write is refused and before a drop",
      );
    }
  }

  /** Sets up a table that no other thread knows yet. */
  startAt(position: number): void {
    for (let index = 0; index < this.#table.count; index++) {
      this.#words[this.#table.wordsAt(index)] = position | SUSPENDED;
    }
  }

  /** The position of the active reader whose word is `at`. */
  positionAt(at: number): number {
    return Atomics.load(this.#words, at) & POSITION;
  }

  /** Makes a suspended entry active, and returns the position that it now holds. */
  activate(at: number): number {
    const position = Atomics.and(this.#words, at, ~SUSPENDED) & POSITION;
    // A writer about to sleep may have skipped this entry, and must now ask it for a wake-up.
    this.#room.wake();
    return position;
  }

  /** Moves an active reader. False if it is no longer there, since it was evicted. */
  move(at: number, from: number, to: number): boolean {
    const found = Atomics.compareExchange(this.#words, at, from, to);
    return found === from || this.#moveWanted(at, found, from, to);
  }

  /** Suspends an active reader at `position`. False if it was evicted. */
  suspend(at: number, position: number): boolean {
    return this.move(at, position, position | SUSPENDED);
  }

  /** Like `isAt`, at no atomic. It may be true too late. */
  seemsAt(at: number, position: number): boolean {
    return this.#words[at] === position;
  }

  /** Whether the reader is at `position`, and has not been overtaken since it last looked. */
  isAt(at: number, position: number): boolean {
    return Atomics.load(this.#words, at) === position;
  }

  /** Like `move`, and false too if the reader has been overtaken. */
  moveUnlessOvertaken(at: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.#words, at, from, to) === from;
  }

  /**
   * Where a reader that may have been overtaken is now, unless it was evicted. All that it has read
   * so far is ordered before any cleaner moves it on.
   */
  confirm(at: number): number | undefined {
    const word = Atomics.and(this.#words, at, ~OVERTAKEN);
    return word & SUSPENDED ? undefined : word & POSITION;
  }

  /** Suspends a reader wherever it is, unless it is suspended already. */
  abandon(at: number): void {
    let word = Atomics.load(this.#words, at);
    while (!(word & SUSPENDED) && !this.suspend(at, word & POSITION)) {
      word = Atomics.load(this.#words, at);
    }
  }

  /** The oldest position that an active reader holds, up to `limit`. It may be too late: see `secure`. */
  oldestHeld(limit: number): number {
    for (let index = 0; index < this.#table.count; index++) {
      const at = this.#table.wordsAt(index);
      if (!holdsBefore(this.#words[at], limit)) continue;
      // A stale position would have a write refused that there is room for.
      const word = Atomics.load(this.#words, at);
      if (holdsBefore(word, limit)) limit = word & POSITION;
    }
    return limit;
  }

  /**
   * Returns a position, up to `target`, before which no reader will ever be again; or `OUTDATED`
   * if the claims of `drops` have left `start`. Active readers before `least` are overtaken.
   */
  secure(
    target: number,
    drops: Sequence,
    start: number,
    least: number,
  ): number {
    for (let index = 0; index < this.#table.count; index++) {
      const at = this.#table.wordsAt(index);
      let word = Atomics.load(this.#words, at);
      // A lost CAS may mean that the reader has resumed, so its word is judged anew.
      while (precedes(word & POSITION, target)) {
        const isActive = !(word & SUSPENDED);
        if (
          isActive && (least === start || !precedes(word & POSITION, least))
        ) {
          target = word & POSITION;
          break;
        }
        if (drops.claimWord !== start) return OUTDATED;
        const forced = isActive ? least | OVERTAKEN : target | SUSPENDED;
        const found = Atomics.compareExchange(this.#words, at, word, forced);
        word = found === word ? forced : found;
      }
    }
    return target;
  }

  /** Asks the readers at `position` to wake the writers when they move. */
  arm(position: number): void {
    for (let index = 0; index < this.#table.count; index++) {
      const at = this.#table.wordsAt(index);
      Atomics.compareExchange(this.#words, at, position, position | WANTED);
    }
  }

  /** The places of the active readers at `position`. */
  placesAt(position: number): Place[] {
    const places = [];
    for (let index = 0; index < this.#table.count; index++) {
      const word = Atomics.load(this.#words, this.#table.wordsAt(index));
      if ((word & ~WANTED) === position) {
        places.push(this.#table.placeAt(index));
      }
    }
    return places;
  }

  #moveWanted(at: number, found: number, from: number, to: number): boolean {
    if (
      found !== (from | WANTED) ||
      Atomics.compareExchange(this.#words, at, found, to) !== found
    ) return false;
    try {
      this.#room.wake();
    } catch {
      // With no stack left. The reader has moved, and must know so.
      this.#repairWord[0] = this.#repairWord[0] + 2 | DAMAGED;
    }
    return true;
  }
}
