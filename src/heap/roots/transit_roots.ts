/** Roots for references that are on their way into a ring while their mutator is parked. */
import type { RootSlot, RootTable } from "./root_table.ts";

/** Protects one reference for the length of an async call. */
export interface TransitRoot {
  /** The reference's granule, under the thread lock. Throws if it is no reference. */
  granule(): number;
  readonly release: () => void;
}

export class TransitRoots {
  readonly #table: RootTable;
  readonly #untilReturn: RootSlot[] = [];
  /** Async calls made while a collection kept the mutator out, so that they have no root yet. */
  readonly #unrooted = new Set<TransitRoot>();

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
  add(method: string, ref: number): TransitRoot {
    const table = this.#table;
    let slot: RootSlot | undefined;
    const transitRoot: TransitRoot = {
      granule: () =>
        (slot ??= table.add(table.references.granuleOf(method, ref))).granule,
      release: () => {
        slot?.release();
        this.#forget(transitRoot);
      },
    };
    if (table.safepointState.tryEnter(method)) transitRoot.granule();
    else {
      this.#unrooted.add(transitRoot);
      table.freeze();
    }
    return transitRoot;
  }

  /** To be called whenever the mutator has come back inside. */
  onReturn(): void {
    while (this.#untilReturn.length > 0) this.#untilReturn.pop()!.release();
    if (this.#unrooted.size === 0) return;
    for (const transitRoot of this.#unrooted) {
      try {
        transitRoot.granule();
      } catch (error) {
        // It is for that call to throw, and not for the one that happened to come back first.
        transitRoot.granule = () => {
          throw error;
        };
      }
      this.#forget(transitRoot);
    }
  }

  #forget(transitRoot: TransitRoot): void {
    if (this.#unrooted.delete(transitRoot) && this.#unrooted.size === 0) {
      this.#table.thaw();
    }
  }
}
