/**
 * Positions in a ring of any capacity, as 32-bit words that may wrap.
 *
 * From the low bits up, a position is: two bits left free for flags, the slot, and the lap. A lap
 * spans a power of two, so positions wrap cleanly whatever the capacity, and no division is needed.
 * Two positions compare correctly while they are less than half of 2^32 apart.
 */

/** The highest capacity. A lap then spans a sixteenth of all positions. */
export const MAX_CAPACITY = 2 ** 26;

/** The bits of a word that hold flags. */
export const FLAGS = 3;
/** The bits of a word that hold its position. */
export const POSITION = ~FLAGS;
const SLOT_SHIFT = 2;

/** An option, for tests, that starts a ring's counters just below this value. */
export const START_AT: unique symbol = Symbol("startAt");

/** Whether `a` comes before `b`. */
export function precedes(a: number, b: number): boolean {
  return ((b - a) | 0) > 0;
}

export class Ring {
  readonly capacity: number;
  /** What a position gains in one lap. */
  readonly lap: number;
  readonly #lapShift: number;
  private readonly slotBits: number;
  private readonly lapEnd: number;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.#lapShift = 32 - Math.clz32(capacity - 1) + SLOT_SHIFT;
    this.lap = 1 << this.#lapShift;
    this.slotBits = this.lap - 1;
    this.lapEnd = capacity << SLOT_SHIFT;
  }

  /** The first position: 0, or else a lap or two below the option {@linkcode START_AT}. */
  origin(options: object): number {
    const startAt = (options as { [START_AT]?: number })[START_AT];
    if (startAt === undefined) return 0;
    return (startAt - 2 * this.lap) & ~this.slotBits;
  }

  slotOf(position: number): number {
    return (position & this.slotBits) >> SLOT_SHIFT;
  }

  /** The position `count` slots on, for a `count` of at most the capacity. */
  advance(position: number, count: number): number {
    const step = count << SLOT_SHIFT;
    const skip = (position & this.slotBits) + step < this.lapEnd
      ? 0
      : this.lap - this.lapEnd;
    return (position + step + skip) | 0;
  }

  /** The slots from one position to another; negative if `to` comes first. Flags are ignored. */
  distance(from: number, to: number): number {
    const lapBits = ~this.slotBits;
    const laps = ((to & lapBits) - (from & lapBits)) >> this.#lapShift;
    return laps * this.capacity + this.slotOf(to) - this.slotOf(from);
  }

  /** The slots in `span`, a whole number of laps. */
  slotsIn(span: number): number {
    return span / this.lap * this.capacity;
  }
}
