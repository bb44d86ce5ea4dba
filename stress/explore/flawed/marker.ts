/** The original marker's termination: a running count, lowered on every iteration of a loop. */
import assert from "node:assert/strict";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { announce } from "../helpers/announce.ts";
import { SHORT_TIMEOUT } from "../helpers/timeouts.ts";

interface Pool {
  readonly running: Int32Array;
  readonly done: Int32Array;
  readonly marked: Int32Array;
}

function setup(): Pool {
  const running = sharedWords(1);
  running[0] = 2;
  return { running, done: sharedWords(1), marked: sharedWords(1) };
}

/** A sweeper that is out of work. Whoever takes the count to 0 ends the marking. */
function idleUntilDone({ running, done, marked }: Pool, flawed: boolean): void {
  for (let isCounted = true; Atomics.load(done, 0) === 0; isCounted = flawed) {
    if (isCounted && Atomics.sub(running, 0, 1) === 1) announce(done, 0);
    else Atomics.wait(done, 0, 0, SHORT_TIMEOUT.timeoutMs);
  }
  assert(Atomics.load(marked, 0) === 1, "the marking ended with work left");
}

export function countedTwice(flawed: boolean): CatalogEntry {
  return entry(
    "flaw-5-marker-counts-twice",
    "A sweeper whose wait times out lowers the running count again, and marking ends early",
    {
      setup,
      threads: {
        idle: (pool) => idleUntilDone(pool, flawed),
        working(pool) {
          Atomics.store(pool.marked, 0, 1);
          idleUntilDone(pool, flawed);
        },
      },
    },
  );
}
