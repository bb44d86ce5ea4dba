/** The original GC lock: four states and two counters. The code between two waits is one step. */
import type { Thread } from "../../../src/explore/case.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { collect, createOracle, use } from "../helpers/exclusion_oracle.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { addAndNotify } from "./counters.ts";

const [STATE, THREADS, WAITING] = [0, 1, 2];
const [INITIAL, ENTRY, OPERATION, FINISH] = [0, 1, 2, 3];

interface Lock {
  readonly changes: Int32Array;
  readonly words: Int32Array;
  readonly oracle: Int32Array;
}

function setup(): Lock {
  return {
    changes: sharedWords(1),
    words: sharedWords(3),
    oracle: createOracle(),
  };
}

type When = <T>(holds: () => boolean, step: () => T) => T;

/** Waits until `holds`, and runs `step` with no other step between the two. */
function monitor({ changes }: Lock, thread: Thread): When {
  return (holds, step) => {
    for (;;) {
      const seen = changes[0];
      const outcome = thread.uninterrupted(() => {
        if (!holds()) return undefined;
        addAndNotify(changes, 1);
        return { value: step() };
      });
      if (outcome) return outcome.value;
      Atomics.wait(changes, 0, seen);
    }
  };
}

function holdTwice(lock: Lock, thread: Thread, nestedWaits: boolean): void {
  const { words } = lock;
  const when = monitor(lock, thread);
  const isOpen = () => words[STATE] === INITIAL;
  when(isOpen, () => words[THREADS]++);
  if (nestedWaits) when(isOpen, () => {});
  use(lock.oracle);
  when(() => words[STATE] <= ENTRY, () => words[THREADS]--);
}

function request(
  lock: Lock,
  thread: Thread,
  anyReleaseFinishes: boolean,
): void {
  const { words } = lock;
  const when = monitor(lock, thread);
  when(() => words[STATE] <= ENTRY, () => {
    words[STATE] = ENTRY;
    words[WAITING]++;
  });
  const isCollector = when(() => words[THREADS] === 0, () => {
    const isTaken = words[STATE] === OPERATION ||
      !anyReleaseFinishes && words[STATE] === FINISH;
    if (!isTaken) words[STATE] = OPERATION;
    return !isTaken;
  });
  if (isCollector) collect(lock.oracle);
  const mayRelease = () =>
    isCollector || anyReleaseFinishes || words[STATE] === FINISH;
  when(mayRelease, () => {
    words[STATE] = --words[WAITING] === 0 ? INITIAL : FINISH;
  });
}

export function recursionWaits(flawed: boolean): CatalogEntry {
  return entry(
    "flaw-3-lock-recursion-waits",
    "A nested thread lock waits for the initial state, while the collector waits for that thread",
    {
      setup,
      threads: {
        holder: (lock, thread) => holdTwice(lock, thread, flawed),
        collector: (lock, thread) => request(lock, thread, false),
      },
    },
  );
}

export function earlyFinish(flawed: boolean): CatalogEntry {
  const requester = (lock: Lock, thread: Thread) =>
    request(lock, thread, flawed);
  return entry(
    "flaw-4-lock-finishes-early",
    "A requester that does not collect sets the finish state, and a third elects itself too",
    {
      setup: () => {
        const lock = setup();
        lock.words[THREADS] = 1;
        return lock;
      },
      threads: {
        a: requester,
        b: requester,
        // Its thread lock makes the three requests overlap, which saves two preemptions.
        c(lock, thread) {
          const { words } = lock;
          const when = monitor(lock, thread);
          when(() => words[WAITING] === 2, () => words[THREADS]--);
          requester(lock, thread);
        },
      },
    },
  );
}
