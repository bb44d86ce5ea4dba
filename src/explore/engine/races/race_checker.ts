/** Checks one thread's accesses against those before them, and ends the schedule at a data race. */
import { RACED_ADDRESS } from "../control_block.ts";
import { describeRace } from "../describe.ts";
import { DIVERGED } from "../schedule.ts";
import type { ThreadParts } from "../thread_parts.ts";
import { AccessHistory, READ, WRITE } from "./access_history.ts";
import { ALLOWANCES } from "./hints.ts";
import { firstByteOf, HINTS, type ShadowMemory } from "./shadow_memory.ts";
import type { VectorClock } from "./vector_clock.ts";
import type { WriteHistory } from "./write_history.ts";

const SAME_VALUE_SHIFT = 8 * ALLOWANCES.indexOf("same-value");
const ANY_SHIFT = 8 * ALLOWANCES.indexOf("any");

export class RaceChecker {
  readonly accesses: AccessHistory;
  readonly #parts: ThreadParts;
  readonly #shadow: ShadowMemory;
  readonly #writes: WriteHistory;

  constructor(
    parts: ThreadParts,
    shadow: ShadowMemory,
    clock: VectorClock,
    writes: WriteHistory,
  ) {
    this.accesses = new AccessHistory(shadow, clock);
    this.#parts = parts;
    this.#shadow = shadow;
    this.#writes = writes;
  }

  /** Checks the access that `record` holds, once it has been made, to the cell at `address`. */
  check(address: number, cell: number, record: number): void {
    const { accesses } = this;
    let other = accesses.firstOf(cell);
    while ((other = accesses.findRace(record, other)) !== 0) {
      const raced = accesses.maskOf(record) & accesses.maskOf(other);
      const forbidden = raced &
        ~this.#allowed(address, cell, record, other, raced);
      if (forbidden !== 0) {
        this.#fail(
          address + firstByteOf(forbidden),
          other,
          record,
        );
      }
      other = accesses.nextOf(other);
    }
  }

  /** The bytes on which the hints of a cell allow two accesses to race. */
  #allowed(
    address: number,
    cell: number,
    record: number,
    other: number,
    raced: number,
  ): number {
    const hints = this.#shadow.words[cell + HINTS];
    const kinds = [record, other].map((at) => this.accesses.kindOf(at));
    if (kinds.includes(READ)) return hints;
    const sameValue = kinds[0] & kinds[1] & WRITE &&
      hints >> SAME_VALUE_SHIFT & raced;
    return hints >> ANY_SHIFT |
      sameValue & ~this.#writes.unorderedDifferences(address, sameValue);
  }

  /** Only the traced run of the schedule can name the two accesses. */
  #fail(address: number, earlier: number, later: number): never {
    const { control, scheduled, tracer } = this.#parts;
    if (!tracer.isOn) {
      control.header[RACED_ADDRESS] = address;
      return scheduled.abort({ kind: "race", message: "" });
    }
    if (control.header[RACED_ADDRESS] !== address) {
      return scheduled.abort({ kind: "inconclusive", message: DIVERGED });
    }
    const first = tracer.stepAt(this.accesses.stepOf(earlier));
    const second = tracer.stepAt(this.accesses.stepOf(later));
    const message = describeRace(first, second);
    return scheduled.abort({
      kind: "race",
      message,
      accesses: [first, second],
    });
  }
}
