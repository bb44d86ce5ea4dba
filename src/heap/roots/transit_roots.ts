/** Roots for references that are on their way into a ring while their mutator is parked. */
import type { RootTable, Slot } from "./root_table.ts";

/** Protects one reference for the length of an async call. */
export interface Escort {
  /** The reference's granule, under the thread lock. Throws if it is no reference. */
  granule(): number;
  readonly dismiss: () => void;
}

export class Escorts {
  readonly #table: RootTable;
  readonly #untilReturn: Slot[] = [];
  /** Async calls made while a collection kept the mutator out, so that they have no root yet. */
  readonly #unrooted = new Set<Escort>();

  constructor(table: RootTable) {
    this.#table = table;
  }

  /** Keeps `granule` alive from the next park until the mutator is back. */
  keepUntilReturn(granule: number): void {
    this.#untilReturn.push(this.#table.add(granule));
  }

  /**
   * Roots `ref` at once if that takes no waiting, and otherwise as the mutator comes back. Until
   * then no root of this thread is given up, so whichever held `ref` still does.
   */
  assign(method: string, ref: number): Escort {
    const table = this.#table;
    let slot: Slot | undefined;
    const escort: Escort = {
      granule: () =>
        (slot ??= table.add(table.references.granuleOf(method, ref))).granule,
      dismiss: () => {
        slot?.release();
        this.#forget(escort);
      },
    };
    if (table.presence.tryEnter(method)) escort.granule();
    else {
      this.#unrooted.add(escort);
      table.freeze();
    }
    return escort;
  }

  /** To be called whenever the mutator has come back inside. */
  onReturn(): void {
    while (this.#untilReturn.length > 0) this.#untilReturn.pop()!.release();
    if (this.#unrooted.size === 0) return;
    for (const escort of this.#unrooted) {
      try {
        escort.granule();
      } catch (error) {
        // It is for that call to throw, and not for the one that happened to come back first.
        escort.granule = () => {
          throw error;
        };
      }
      this.#forget(escort);
    }
  }

  #forget(escort: Escort): void {
    if (this.#unrooted.delete(escort) && this.#unrooted.size === 0) {
      this.#table.thaw();
    }
  }
}
