/** The original GC guard: one flag for the collector, one count for the consumers. */
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { collect, createOracle, use } from "../helpers/exclusion_oracle.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { addAndNotify, waitUntil } from "./counters.ts";

interface Guard {
  readonly locked: Int32Array;
  readonly count: Int32Array;
  readonly oracle: Int32Array;
}

function setup(): Guard {
  return {
    locked: sharedWords(1),
    count: sharedWords(1),
    oracle: createOracle(),
  };
}

function checkThenRegister({ locked, count, oracle }: Guard): void {
  waitUntil(locked, 0);
  addAndNotify(count, 1);
  use(oracle);
  addAndNotify(count, -1);
}

function registerThenCheck({ locked, count, oracle }: Guard): void {
  for (
    addAndNotify(count, 1);
    Atomics.load(locked, 0) !== 0;
    addAndNotify(count, 1)
  ) {
    addAndNotify(count, -1);
    waitUntil(locked, 0);
  }
  use(oracle);
  addAndNotify(count, -1);
}

function collector(
  takeFlag: (locked: Int32Array) => void,
): (guard: Guard) => void {
  return ({ locked, count, oracle }) => {
    takeFlag(locked);
    waitUntil(count, 0);
    collect(oracle, true);
    Atomics.store(locked, 0, 0);
    Atomics.notify(locked, 0);
  };
}

const bySetting = collector((locked) => Atomics.store(locked, 0, 1));
const byWinning = collector((locked) => {
  while (Atomics.compareExchange(locked, 0, 0, 1) !== 0) waitUntil(locked, 0);
});

export function checkBeforeRegister(flawed: boolean): CatalogEntry {
  return entry(
    "flaw-1-guard-checks-first",
    "A consumer reads the flag and registers after the collector has counted: both are inside",
    {
      setup,
      threads: {
        consumer: flawed ? checkThenRegister : registerThenCheck,
        collector: bySetting,
      },
    },
  );
}

export function sharedFlag(flawed: boolean): CatalogEntry {
  const collector = flawed ? bySetting : byWinning;
  return entry(
    "flaw-2-guard-shares-flag",
    "Two collectors set one flag, and the first to leave lets a consumer in while the second is inside",
    {
      setup,
      threads: {
        first: collector,
        second: collector,
        consumer: registerThenCheck,
      },
    },
  );
}
