/** Seeded random numbers, the same on every runtime. */

/** Spreads the bits of a 32-bit number; no two inputs give the same output. */
export function scramble(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  value = Math.imul(value ^ (value >>> 15), 0x846ca68b);
  return value ^ (value >>> 16);
}

/** A seed for a run that was given none. */
export function randomSeed(): number {
  return crypto.getRandomValues(new Uint32Array(1))[0];
}

/** A scrambled counter. Each `stream` of a seed is a sequence of its own. */
export class Random {
  #counter: number;
  readonly #key: number;

  constructor(seed: number, stream = 0) {
    this.#counter = scramble(seed);
    this.#key = scramble(this.#counter + scramble(stream + 1));
  }

  uint32(): number {
    this.#counter = (this.#counter + 0x9e3779b9) | 0;
    return scramble(scramble(this.#counter) ^ this.#key) >>> 0;
  }

  /** At least 0 and less than 1. */
  fraction(): number {
    return this.uint32() / 2 ** 32;
  }

  /** A whole number, at least 0 and less than `limit`. */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** A whole number from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
