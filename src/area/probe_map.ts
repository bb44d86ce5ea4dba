/**
 * A fixed-size map with linear probing, in which only the keys are synchronised.
 *
 * Each entry has a cache line to itself: a 64-bit atomic key, then words for its value. A key of 0
 * means empty. The top bit, `IN_PROGRESS`, is set while the entry is being set up or taken down,
 * which is all that the map does for values: they stay in place when their key is removed.
 *
 * An entry is named by its key and its placement offset, the number of probes that it took. Folding
 * adds the offset to the key, which gives a key that is found at the first probe.
 */
import {
  CACHE_LINE_BYTES,
  CACHE_LINE_WORDS,
  type Region,
} from "../memory/region.ts";

const EMPTY = 0n;
const IN_PROGRESS = 1n << 63n;
const KEY_WORDS = 2;
const KEYS_PER_CACHE_LINE = CACHE_LINE_BYTES / 8;

/** Where a key is. */
export interface Placement {
  readonly index: number;
  /** The key as stored: folded, if that was asked for. */
  readonly key: number;
  /** Probes beyond the first for the stored key: 0 once folded. */
  readonly offset: number;
  /** True if this call made the entry, and so must call `finishInit`. */
  readonly inserted: boolean;
  readonly inProgress: boolean;
}

/** How to probe. */
export interface ProbeOptions {
  readonly probeLimit: number;
  readonly insert: boolean;
  readonly fold: boolean;
}

export class ProbeMap {
  readonly capacity: number;
  readonly #keys: BigUint64Array;
  readonly #at: number;

  /** Views `capacity` cache lines from the word `at`. */
  constructor(region: Region, at: number, capacity: number) {
    this.capacity = capacity;
    this.#at = at;
    this.#keys = new BigUint64Array(
      region.handle.buffer,
      region.byteOffsetOf(at),
      capacity * KEYS_PER_CACHE_LINE,
    );
  }

  /** The first word of the value at `index`. */
  valueAt(index: number): number {
    return this.#at + index * CACHE_LINE_WORDS + KEY_WORDS;
  }

  /** Finds `key`, a positive safe integer, or with `insert` takes the first empty entry for it. */
  getOrInsert(key: number, options: ProbeOptions): Placement | undefined {
    const { probeLimit, insert, fold } = options;
    for (let probe = 0; probe < Math.min(probeLimit, this.capacity); probe++) {
      const index = (key + probe) % this.capacity;
      const stored = fold ? key + probe : key;
      const wanted = BigInt(stored);
      const at = index * KEYS_PER_CACHE_LINE;
      const found = insert
        ? Atomics.compareExchange(this.#keys, at, EMPTY, wanted | IN_PROGRESS)
        : Atomics.load(this.#keys, at);
      const inserted = insert && found === EMPTY;
      if (inserted || (found & ~IN_PROGRESS) === wanted) {
        const offset = fold ? 0 : probe;
        const inProgress = found !== wanted;
        return { index, key: stored, offset, inserted, inProgress };
      }
    }
  }

  /** The key at `index`, or 0. */
  keyAt(index: number): number {
    const key = Atomics.load(this.#keys, index * KEYS_PER_CACHE_LINE);
    return Number(key & ~IN_PROGRESS);
  }

  /** Announces that the value at `index` is set up. */
  finishInit(index: number): void {
    Atomics.and(this.#keys, index * KEYS_PER_CACHE_LINE, ~IN_PROGRESS);
  }

  /** Runs `clean` and removes the entry. Of all calls for one entry, only one does; it returns true. */
  remove(key: number, offset: number, clean: (index: number) => void): boolean {
    const index = (key + offset) % this.capacity;
    const at = index * KEYS_PER_CACHE_LINE;
    const wanted = BigInt(key);
    if (
      wanted === EMPTY ||
      Atomics.compareExchange(this.#keys, at, wanted, wanted | IN_PROGRESS) !==
        wanted
    ) return false;
    clean(index);
    Atomics.store(this.#keys, at, EMPTY);
    return true;
  }
}
