/** Cheap, well-mixed hashing. Two 32-bit halves make one 53-bit hash. */

export function mixLow(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) + value | 0;
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) + 0x165667b1 | 0;
}

export function mixHigh(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x7feb352d) + value | 0;
  return Math.imul(mixed ^ (mixed >>> 14), 0x846ca68b) + 0x27d4eb2f | 0;
}

export function joinHalves(low: number, high: number): number {
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** Mixes in an operand or a word of any integer type. */
export function mixValue(hash: number, value: unknown): number {
  if (value === undefined) return hash;
  if (typeof value !== "bigint") return mixHigh(hash, Number(value) | 0);
  const high = mixHigh(hash, Number(BigInt.asIntN(32, value >> 32n)));
  return mixHigh(high, Number(BigInt.asIntN(32, value)));
}

/** The `draw`th random number of a `stream`, at least 0 and less than 1. */
export function fractionOf(stream: number, draw: number): number {
  return (mixHigh(mixLow(1, draw), stream) >>> 0) / 2 ** 32;
}

/** Mixes `value` into a 53-bit hash. */
export function extend(hash: number, value: number): number {
  return joinHalves(
    mixLow(hash | 0, value),
    mixHigh(hash / 2 ** 32 | 0, value),
  );
}

/** A set of 53-bit hashes. `Set` stops at 2^24 entries, and boxes each. */
export class HashSet {
  #slots = new Float64Array(1024);
  #size = 0;

  has(hash: number): boolean {
    return this.#slots[this.#find(hash + 1)] !== 0;
  }

  /** Returns whether the hash is new. */
  add(hash: number): boolean {
    const slot = this.#find(hash + 1);
    if (this.#slots[slot] !== 0) return false;
    this.#slots[slot] = hash + 1;
    if (++this.#size * 2 > this.#slots.length) this.#grow();
    return true;
  }

  /** Entries are stored one higher, so that 0 can mean an empty slot. */
  #find(entry: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = entry & mask;
    while (slots[slot] !== 0 && slots[slot] !== entry) slot = (slot + 1) & mask;
    return slot;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Float64Array(old.length * 2);
    for (const entry of old) {
      if (entry !== 0) this.#slots[this.#find(entry)] = entry;
    }
  }
}
