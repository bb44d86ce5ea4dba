/** The parts of the Area that the published design gets wrong, or leaves open. */
import assert from "node:assert/strict";
import { type Entry, entry } from "../catalog_entry.ts";
import { sharedWords } from "../helpers/shared_words.ts";
import { change, until } from "./counters.ts";

interface Readers {
  /** 1 for each entry that holds a reader. */
  readonly table: Int32Array;
  readonly count: Int32Array;
  /** Readers in the middle of a close. The winner waits for them before it tears down. */
  readonly closing: Int32Array;
  readonly destroyed: Int32Array;
}

function close(readers: Readers, at: number, byScan: boolean): void {
  const { table, count, closing, destroyed } = readers;
  change(closing, 1);
  Atomics.store(table, at, 0);
  const isLast = byScan
    ? table.every((_, index) => Atomics.load(table, index) === 0)
    : Atomics.sub(count, 0, 1) === 1;
  change(closing, -1);
  if (!isLast) return;
  until(closing, 0);
  Atomics.store(destroyed, 0, 1);
}

export function scanMissesReader(flawed: boolean): Entry {
  return entry(
    "flaw-6-area-scan-misses-reader",
    "A scan misses a reader that closes ahead of it and the one made behind it, and tears down",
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

export function slotReusedEarly(flawed: boolean): Entry {
  return entry(
    "flaw-7-area-reuses-slot",
    "A writer that follows last_valid_gen overwrites a message which the cleaner has yet to drop",
    {
      setup() {
        const cell = sharedWords(1);
        cell[0] = 1;
        return { cell, lastValid: sharedWords(1), dropped: sharedWords(1) };
      },
      threads: {
        cleaner({ cell, lastValid, dropped }) {
          change(lastValid, 1);
          const message = Atomics.exchange(cell, 0, 0);
          assert(
            message === 1,
            `the cleaner dropped message ${message}, not 1`,
          );
          change(dropped, 1);
        },
        writer({ cell, lastValid, dropped }) {
          until(flawed ? lastValid : dropped, 1);
          Atomics.store(cell, 0, 2);
        },
      },
    },
  );
}
