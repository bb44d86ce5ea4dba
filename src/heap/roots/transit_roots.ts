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
  readonly #untilUnpark: RootSlot[] = [];
  /** Async calls made while a collection kept the mutator out, so that they have no root yet. */
  readonly #unrooted = new Set<TransitRoot>();

  constructor(table: RootTable) {
    this.#table = table;
  }

  /** Keeps `granule` alive from the next park until the mutator has the thread lock again. */
  keepUntilUnpark(granule: number): void {
    this.#untilUnpark.push(this.#table.add(granule));
  }

  /**
   * Roots `ref` at once if that takes no waiting, and otherwise when the mutator next takes the
   * thread lock. Until then no root of this thread is given up, so whichever held `ref` still does.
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
      table.postponeReleases();
    }
    return transitRoot;
  }

  /** To be called whenever the mutator has taken the thread lock again. */
  onUnpark(): void {
    while (this.#untilUnpark.length > 0) this.#untilUnpark.pop()!.release();
    if (this.#unrooted.size === 0) return;
    for (const transitRoot of this.#unrooted) {
      try {
        transitRoot.granule();
      } catch (error) {
        // The error is saved for the call that was given the bad reference.
        transitRoot.granule = () => {
          throw error;
        };
      }
      this.#forget(transitRoot);
    }
  }

  #forget(transitRoot: TransitRoot): void {
    if (this.#unrooted.delete(transitRoot) && this.#unrooted.size === 0) {
      this.#table.resumeReleases();
    }
  }
}
