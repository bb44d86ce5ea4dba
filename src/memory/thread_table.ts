/**
 * A table that gives each attached thread a place: an index, and a cache line of words of its own.
 *
 * | word        | written by        | meaning                                                    |
 * | ----------- | ----------------- | ---------------------------------------------------------- |
 * | `used`      | `take`            | one more than the highest index ever taken                 |
 * | `releases`  | `release`, `drop` | rises after each release, and in each drop                 |
 * | `state` × n | all, by CAS       | 64 bits: its releases, its status, and its owner           |
 * | `gone` × n  | all               | a bit for each recent id that `evict` must no longer find  |
 *
 * An id holds the index and its count of releases, so an old id never names the next thread there.
 *
 * Every change of status also names the thread that must make the next: the owner. So wherever a
 * thread dies, even in releasing another's place, a survivor finds the place under its thread id.
 */
import { checkInteger } from "./checks.ts";
import { CACHE_LINE_WORDS } from "./region.ts";

/** The highest `maxThreads`. */
export const MAX_THREADS = 4096;
const DEFAULT_MAX_THREADS = 256;

export const FREE = 0;
/** Its owner is setting it up for another thread. */
export const RESERVED = 1;
/** Its owner has set it up, and no thread has taken it yet. */
export const OFFERED = 2;
export const TAKEN = 3;
/** Its owner is releasing it. */
export const FREEING = 4;
/** The same, because its thread has ended. */
export const ENDING = 5;
/** Its owner has lost its attachment without disposing it. Any thread that needs room may release it. */
export const DROPPED = 6;
const STATUSES = 8;
const REUSE_COUNTS = 2 ** 32 / STATUSES;

const USED = 0;
const RELEASES = 1;

const GONE = 2;
const OWN_WORDS = 3;
const GONE_BITS = 32;

/** A place, as it was when it was read. */
export interface Place {
  readonly id: number;
  readonly index: number;
  readonly status: number;
  /** The thread id of its owner, or of its last one if it is free. */
  readonly owner: number;
}

/** Whether a thread that needs room can have `place`. */
export function isAvailable({ status }: Place): boolean {
  return status === FREE || status === DROPPED;
}

/** Whether `place` is being released. */
export function isFreeing({ status }: Place): boolean {
  return status === FREEING || status === ENDING;
}

/** Whether the owner of `place` is in a step of its own, which no other thread may overtake while it lives. */
export function isChanging(place: Place): boolean {
  return place.status === RESERVED || isFreeing(place);
}

/** Validates the option `maxThreads` and fills in its default. */
export function checkMaxThreads(
  action: string,
  maxThreads: unknown = DEFAULT_MAX_THREADS,
): number {
  return checkInteger(action, "maxThreads", maxThreads, 1, MAX_THREADS);
}

/** Validates the argument of an `evict` method. */
export function checkId(id: unknown): number {
  return checkInteger("evict", "id", id, 0, Number.MAX_SAFE_INTEGER);
}

/** The index that `id` names. */
export function threadIndexOf(id: number): number {
  return id % MAX_THREADS;
}

/** The part of an id that tells one thread at an index from the next. */
export function reuseCountOf(id: number): number {
  return Math.floor(id / MAX_THREADS);
}

/** One thread's view of the table. */
export class ThreadTable {
  readonly words: Int32Array;
  readonly count: number;
  readonly #at: number;
  readonly #states: BigUint64Array;

  /** The cache lines that a table of `count` threads takes. */
  static cacheLines(count: number): number {
    return 1 + count;
  }

  constructor(words: Int32Array, at: number, count: number) {
    this.words = words;
    this.count = count;
    this.#at = at;
    this.#states = new BigUint64Array(
      words.buffer,
      words.byteOffset + this.#lineAt(0) * 4,
      count * CACHE_LINE_WORDS / 2,
    );
  }

  /** Every index that has ever been taken is below this. */
  get used(): number {
    return Atomics.load(this.words, this.#at + USED);
  }

  /** Changes after a place has become free, and before one is dropped. */
  get releases(): number {
    return Atomics.load(this.words, this.#at + RELEASES);
  }

  /** The first of the 29 words that belong to the thread at `index`. */
  wordsAt(index: number): number {
    return this.#lineAt(index) + OWN_WORDS;
  }

  /** The place at `index`. If it is free, the id is that of its next thread. */
  placeAt(index: number): Place {
    const state = Atomics.load(this.#states, index * CACHE_LINE_WORDS / 2);
    const high = Number(state >> 32n);
    return {
      id: Math.floor(high / STATUSES) * MAX_THREADS + index,
      index,
      status: high % STATUSES,
      owner: Number(BigInt.asUintN(32, state)),
    };
  }

  /** The place `id`, if it is offered, taken or dropped. */
  find(id: number): Place | undefined {
    const index = threadIndexOf(id);
    if (index >= this.count) return undefined;
    const place = this.placeAt(index);
    const isOpen = place.status !== FREE && !isChanging(place);
    return isOpen && place.id === id ? place : undefined;
  }

  /** The lowest place that is dropped. */
  findDropped(): Place | undefined {
    return this.#scan().find(({ status }) => status === DROPPED);
  }

  /** The places that the thread `owner` has to answer for. */
  placesOf(owner: number): Place[] {
    return this.#scan().filter((place) =>
      place.status !== FREE && place.owner === owner
    );
  }

  /**
   * Whether at one moment no place matched. One scan could miss both a thread that leaves ahead of
   * it and one that joins behind it, so this scans until nothing has changed.
   */
  hasNone(matches: (place: Place) => boolean): boolean {
    let before: string | undefined;
    for (;;) {
      const places = this.#scan();
      if (places.some(matches)) return false;
      const states = places.map(({ id, status }) => `${id} ${status}`).join();
      if (states === before) return true;
      before = states;
    }
  }

  /**
   * `hasNone` where a place may be dropped and taken again, which leaves its id as it was. False too
   * if one was released or dropped meanwhile.
   */
  surelyHasNone(matches: (place: Place) => boolean): boolean {
    const before = this.releases;
    return this.hasNone(matches) && this.releases === before;
  }

  /** Takes the lowest free place for the thread `owner`, unless there is none. */
  take(owner: number, status: number = TAKEN): Place | undefined {
    do {
      for (let index = 0; index < this.count; index++) {
        const free = this.placeAt(index);
        if (free.status !== FREE) continue;
        this.#noteUsed(index);
        const place = this.change(free, status, owner);
        if (place !== undefined) return place;
      }
    } while (!this.hasNone(({ status }) => status === FREE));
  }

  /** Gives `place` a new status and owner, and returns it so, unless it has changed meanwhile. */
  change(place: Place, status: number, owner: number): Place | undefined {
    const changed = { ...place, status, owner };
    return this.#exchange(place, changed) ? changed : undefined;
  }

  /**
   * Has the thread `by` run `clean` and free `place`, and returns true, unless `place` has changed.
   * `clean` may run again, in a survivor. `hasEnded` says that the place goes because its thread has.
   */
  release(
    place: Place,
    by: number,
    hasEnded: boolean,
    clean: () => void,
  ): boolean {
    const freeing = this.change(place, hasEnded ? ENDING : FREEING, by);
    if (freeing === undefined) return false;
    const id = (place.id + MAX_THREADS) % (REUSE_COUNTS * MAX_THREADS);
    try {
      const goneAt = this.#goneAt(id);
      if (!hasEnded) Atomics.or(this.words, goneAt, goneBitOf(place.id));
      Atomics.and(this.words, goneAt, ~goneBitOf(id));
      clean();
    } finally {
      this.#exchange(freeing, { ...freeing, id, status: FREE });
      Atomics.add(this.words, this.#at + RELEASES, 1);
    }
    return true;
  }

  /** Has its owner run `clean` and mark `place` as dropped, unless `place` has changed. */
  drop(place: Place, clean: () => void): void {
    const freeing = this.change(place, FREEING, place.owner);
    if (freeing === undefined) return;
    clean();
    Atomics.add(this.words, this.#at + RELEASES, 1);
    this.change(freeing, DROPPED, place.owner);
  }

  /**
   * Whether `id` is being released, or was lately, because its thread has ended; true only once. A
   * program that evicts a worker as it exits, or after that, may rely on being told that it did.
   */
  forgetEnded(id: number): boolean {
    if (!this.isRecent(id)) return false;
    const bit = goneBitOf(id);
    return (Atomics.or(this.words, this.#goneAt(id), bit) & bit) === 0;
  }

  /** Whether it is for `forgetEnded` to say if `id` is found. An older id never is. */
  isRecent(id: number): boolean {
    const index = threadIndexOf(id);
    if (index >= this.count) return false;
    const place = this.placeAt(index);
    const age = reuseCountOf(place.id) - reuseCountOf(id);
    // One bit is that of the next id.
    return age === 0 ? place.status === ENDING : age > 0 && age < GONE_BITS - 1;
  }

  /** For the thread that is releasing `id`: whether `forgetEnded` has been true for it. */
  isForgotten(id: number): boolean {
    // A write, so that a later `forgetEnded` is ordered after all that this thread has done.
    return (Atomics.or(this.words, this.#goneAt(id), 0) & goneBitOf(id)) !== 0;
  }

  #goneAt(id: number): number {
    return this.#lineAt(threadIndexOf(id)) + GONE;
  }

  #scan(): Place[] {
    return Array.from({ length: this.used }, (_, index) => this.placeAt(index));
  }

  /** Before the place is taken, so that no scan misses it. */
  #noteUsed(index: number): void {
    const at = this.#at + USED;
    for (let used = this.used; used <= index;) {
      const seen = Atomics.compareExchange(this.words, at, used, index + 1);
      used = seen === used ? index + 1 : seen;
    }
  }

  #exchange(from: Place, to: Place): boolean {
    const at = from.index * CACHE_LINE_WORDS / 2;
    const state = stateOf(from);
    return Atomics.compareExchange(this.#states, at, state, stateOf(to)) ===
      state;
  }

  #lineAt(index: number): number {
    return this.#at + (1 + index) * CACHE_LINE_WORDS;
  }
}

function stateOf({ id, status, owner }: Place): bigint {
  return BigInt(reuseCountOf(id) * STATUSES + status) << 32n | BigInt(owner);
}

function goneBitOf(id: number): number {
  return 1 << reuseCountOf(id) % GONE_BITS;
}
