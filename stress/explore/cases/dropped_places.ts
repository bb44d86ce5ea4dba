/** Places whose attachment the runtime has collected. No finalizer runs here, so scripts do its work. */
import assert from "node:assert/strict";
import { GcLock, type Handle } from "../../../mod.ts";
import type { Case } from "../../../src/explore/case.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { Gate, MAX_THREADS, OpenGate, Region } from "../../../src/internal.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { announce, awaitWord } from "../helpers/announce.ts";
import { collect, createOracle } from "../helpers/exclusion_oracle.ts";
import { hintsOf, use } from "../helpers/exclusion_oracle.ts";

interface Shared {
  readonly lock: Handle<"GcLock">;
  readonly oracle: Int32Array;
  readonly syncWords: Int32Array;
}

/** The id of the first thread to attach after the one that made the lock. */
const FIRST = MAX_THREADS;

function viewOf(lock: Handle<"GcLock">): Gate {
  return new Gate(Region.attach("GcLock", lock));
}

function join(lock: Handle<"GcLock">): OpenGate {
  const open = new OpenGate(Region.attach("GcLock", lock));
  open.join();
  return open;
}

function droppedCase(
  maxThreads: number,
  threads: Case<Shared>["threads"],
): Case<Shared> {
  return {
    setup() {
      const lock = GcLock.create({ maxThreads });
      lock[Symbol.dispose]();
      const syncWords = sharedWords(2);
      return { lock: lock.handle, oracle: createOracle(), syncWords };
    },
    hints: ({ oracle }) => hintsOf(oracle),
    threads,
    check({ lock }) {
      const dropped = viewOf(lock).threads.findDropped();
      assert(dropped === undefined, "a place in use is still dropped");
    },
  };
}

export const DROPPED_PLACE_CASES: readonly CatalogEntry[] = [
  entry(
    "lock-dropped-place",
    "A thread comes back to the place that it dropped, while another needs the room",
    droppedCase(2, {
      returning({ lock, oracle, syncWords }, thread) {
        thread.uninterrupted(() => join(lock).release(true));
        announce(syncWords, 0);
        awaitWord(syncWords, 1);
        GcLock.attach(lock).withThreadLock(() => use(oracle));
      },
      absent({ lock, syncWords }, thread) {
        awaitWord(syncWords, 0);
        thread.uninterrupted(() => join(lock).release(true));
        announce(syncWords, 1);
      },
      newcomer({ lock, oracle, syncWords }) {
        awaitWord(syncWords, 1);
        GcLock.attach(lock).collect(() => collect(oracle));
      },
    }),
  ),
  entry(
    "lock-dropped-while-evicted",
    "A thread that is evicted as it drops its place leaves the next holder there alone",
    droppedCase(2, {
      evicted({ lock, syncWords }, thread) {
        const open = thread.uninterrupted(() => join(lock));
        announce(syncWords, 0);
        open.release(true);
        announce(syncWords, 1);
      },
      next({ lock, syncWords }) {
        awaitWord(syncWords, 0);
        viewOf(lock).evict(FIRST);
        const own = GcLock.attach(lock);
        own.withThreadLock(() => {
          awaitWord(syncWords, 1);
          assert(own.state.threadCount === 1, "the hold was erased");
        });
        viewOf(lock).evict(FIRST);
      },
    }),
  ),
];
