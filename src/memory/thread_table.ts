/**
 * A table that gives each thread a line of words of its own.
 *
 * | word        | written by       | meaning                                                |
 * | ----------- | ---------------- | ------------------------------------------------------ |
 * | `used`      | takers           | one more than the highest seat ever taken              |
 * | `lease` × n | taker, releaser  | times released so far, and: free, taken or being freed |
 *
 * An id holds the seat and its count of releases, so an old id never names the seat's next holder.
 */
import { checkInteger } from "./checks.ts";
import { LINE_WORDS } from "./region.ts";

/** The highest `maxThreads`. */
export const MAX_SEATS = 4096;
const DEFAULT_SEATS = 256;

const FREE = 0;
const TAKEN = 1;
const FREEING = 2;
const STATUS = 3;
const NEXT_LEASE = 4;

/** Validates the option `maxThreads` and fills in its default. */
export function checkMaxThreads(
  action: string,
  maxThreads: unknown = DEFAULT_SEATS,
): number {
  return checkInteger(action, "maxThreads", maxThreads, 1, MAX_SEATS);
}

/** Validates the argument of an `evict` method. */
export function checkId(id: unknown): number {
  return checkInteger("evict", "id", id, 0, Number.MAX_SAFE_INTEGER);
}

/** The seat that `id` names. */
export function seatOf(id: number): number {
  return id % MAX_SEATS;
}

/** One thread's view of the table. */
export class Seats {
  readonly #words: Int32Array;
  readonly #usedAt: number;
  readonly count: number;

  /** The lines that a table of `count` seats takes. */
  static lines(count: number): number {
    return 1 + count;
  }

  constructor(words: Int32Array, at: number, count: number) {
    this.#words = words;
    this.#usedAt = at;
    this.count = count;
  }

  /** Every seat that has ever been taken is below this. */
  get used(): number {
    return Atomics.load(this.#words, this.#usedAt);
  }

  /** The first of the 31 words that belong to the holder of `seat`. */
  wordsAt(seat: number): number {
    return this.#leaseAt(seat) + 1;
  }

  /** Takes the lowest free seat and returns its id. */
  take(action: string): number {
    const words = this.#words;
    for (let seat = 0; seat < this.count; seat++) {
      const at = this.#leaseAt(seat);
      // A hint, which the CAS confirms.
      const lease = words[at];
      if ((lease & STATUS) !== FREE) continue;
      if (Atomics.compareExchange(words, at, lease, lease | TAKEN) !== lease) {
        continue;
      }
      for (let used = words[this.#usedAt], seen;; used = seen) {
        const most = Math.max(used, seat + 1);
        seen = Atomics.compareExchange(words, this.#usedAt, used, most);
        if (seen === used) return idOf(seat, lease);
      }
    }
    throw new RangeError(
      `Cannot ${action}: all ${this.count} seats are taken; dispose attachments that are no longer used, or raise maxThreads`,
    );
  }

  /** The id of the present, or else the next, holder of `seat`. */
  idAt(seat: number): number {
    return idOf(seat, Atomics.load(this.#words, this.#leaseAt(seat)));
  }

  /** Runs `clean` and frees the seat. Of all calls with one id, only one does; it returns true. */
  release(id: number, clean: (seat: number) => void): boolean {
    const seat = seatOf(id);
    const releases = (id - seat) / MAX_SEATS;
    if (seat >= this.count || releases >= 2 ** 32 / NEXT_LEASE) return false;
    const at = this.#leaseAt(seat);
    const lease = (releases * NEXT_LEASE) | 0;
    const taken = lease | TAKEN;
    if (
      Atomics.compareExchange(this.#words, at, taken, lease | FREEING) !== taken
    ) return false;
    try {
      clean(seat);
    } finally {
      Atomics.store(this.#words, at, lease + NEXT_LEASE);
    }
    return true;
  }

  #leaseAt(seat: number): number {
    return this.#usedAt + (1 + seat) * LINE_WORDS;
  }
}

function idOf(seat: number, lease: number): number {
  return Math.floor((lease >>> 0) / NEXT_LEASE) * MAX_SEATS + seat;
}
