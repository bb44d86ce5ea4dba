/** One mutator's finalizers. Each has a weak slot, which the collector empties as its object dies. */
import { inMicrotask } from "../../runtime/clock.ts";
import type { RootSlot, RootTable } from "./root_table.ts";

/** A callback that waits for an object to die. */
export interface Finalizer {
  /** Keeps the callback from running. Returns false if it has run, or was cancelled before. */
  cancel(): boolean;
}

export class Finalizers {
  readonly #table: RootTable;
  readonly #watching = new Map<RootSlot, () => void>();
  readonly #due = new Map<RootSlot, () => void>();
  #runQueued = false;

  constructor(table: RootTable) {
    this.#table = table;
  }

  /** Under the thread lock. */
  add(granule: number, callback: () => void): Finalizer {
    const slot = this.#table.add(granule);
    slot.weaken();
    this.#watching.set(slot, callback);
    return {
      cancel: () => {
        slot.release();
        return this.#watching.delete(slot) || this.#due.delete(slot);
      },
    };
  }

  /** Finds the objects that have died. It needs no lock: an emptied slot stays empty. */
  notice(): void {
    for (const [slot, callback] of this.#watching) {
      if (slot.granule !== 0) continue;
      slot.release();
      this.#watching.delete(slot);
      this.#due.set(slot, callback);
    }
    if (this.#due.size === 0 || this.#runQueued) return;
    this.#runQueued = true;
    inMicrotask(() => {
      this.#runQueued = false;
      this.run();
    });
  }

  /** Runs all that are due and returns their number. If some throw, the first error is rethrown. */
  run(): number {
    if (this.#due.size === 0) return 0;
    const errors = [];
    let count = 0;
    for (const [slot, callback] of this.#due) {
      this.#due.delete(slot);
      count++;
      try {
        callback();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    return count;
  }
}
