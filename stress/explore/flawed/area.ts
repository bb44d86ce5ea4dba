/** The parts of the Area that the original design gets wrong, or leaves open. */
import assert from "node:assert/strict";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { addAndNotify, waitUntil } from "./counters.ts";

interface Readers {
  /** 1 for each entry that holds a reader. */
  readonly table: Int32Array;
  readonly count: Int32Array;
  /** Readers in the middle of a close. The last reader waits for them before it tears down. */
  readonly closing: Int32Array;
  readonly destroyed: Int32Array;
}

function close(readers: Readers, at: number, byScan: boolean): void {
  const { table, count, closing, destroyed } = readers;
  addAndNotify(closing, 1);
  Atomics.store(table, at, 0);
  const isLast = byScan
    ? table.every((_, index) => Atomics.load(table, index) === 0)
    : Atomics.sub(count, 0, 1) === 1;
  addAndNotify(closing, -1);
  if (!isLast) return;
  waitUntil(closing, 0);
  Atomics.store(destroyed, 0, 1);
}

export function scanMissesReader(flawed: boolean): CatalogEntry {
  return entry(
    "flaw-6-area-scan-misses-reader",
    "A scan of the reader table misses a new reader behind it, and destroys the Area under it",
    {
      setup(): Readers {
        const [table, count] = [sharedWords(3), sharedWords(1)];
        table.set([0, 1, 1]);
        count[0] = 2;
        return {
          table,
          count,
          closing: sharedWords(1),
          destroyed: sharedWords(1),
        };
      },
      threads: {
        maker(readers) {
          if (!flawed) Atomics.add(readers.count, 0, 1);
          Atomics.store(readers.table, 0, 1);
          close(readers, 1, flawed);
        },
        other: (readers) => close(readers, 2, flawed),
      },
      check({ destroyed }) {
        assert(
          destroyed[0] === 0,
          "the Area was destroyed under the new reader",
        );
      },
    },
  );
}

export function slotReusedEarly(flawed: boolean): CatalogEntry {
  return entry(
    "flaw-7-area-reuses-slot",
    "A writer that follows last_valid_gen overwrites a message which the cleaner has yet to drop",
    {
      setup() {
        const slot = sharedWords(1);
        slot[0] = 1;
        return { slot, lastValid: sharedWords(1), dropped: sharedWords(1) };
      },
      threads: {
        cleaner({ slot, lastValid, dropped }) {
          addAndNotify(lastValid, 1);
          const message = Atomics.exchange(slot, 0, 0);
          assert(
            message === 1,
            `the cleaner dropped message ${message}, not 1`,
          );
          addAndNotify(dropped, 1);
        },
        writer({ slot, lastValid, dropped }) {
          waitUntil(flawed ? lastValid : dropped, 1);
          Atomics.store(slot, 0, 2);
        },
      },
    },
  );
}
