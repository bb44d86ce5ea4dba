import assert from "node:assert/strict";
import { GcLock, type Handle } from "../../../mod.ts";
import type { Case } from "../../../src/explore/case.ts";
import { Gate } from "../../../src/gc/gate.ts";
import { OpenGate } from "../../../src/gc/open_gate.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { Region } from "../../../src/memory/region.ts";
import { announce, awaitWord } from "../helpers/announce.ts";
import { collect, createOracle } from "../helpers/exclusion_oracle.ts";
import { hintsOf, use } from "../helpers/exclusion_oracle.ts";

interface Shared {
  readonly lock: Handle<"GcLock">;
  readonly oracle: Int32Array;
  /** Whether the first place has been dropped, and the second. */
  readonly dropped: Int32Array;
}

/** Leaves a place as it is once the runtime has collected an attachment that was never disposed. */
function drop(lock: Handle<"GcLock">): void {
  const open = new OpenGate(Region.attach("GcLock", lock));
  open.join();
  open.release(true);
}

/** Both places are dropped. The first one's thread comes back while a third thread needs room. */
export const DROPPED_PLACES: Case<Shared> = {
  setup() {
    const lock = GcLock.create({ maxThreads: 2 });
    lock[Symbol.dispose]();
    const dropped = sharedWords(2);
    return { lock: lock.handle, oracle: createOracle(), dropped };
  },
  hints: ({ oracle }) => hintsOf(oracle),
  threads: {
    returning({ lock, oracle, dropped }, thread) {
      thread.uninterrupted(() => drop(lock));
      announce(dropped, 0);
      awaitWord(dropped, 1);
      GcLock.attach(lock).withThreadLock(() => use(oracle));
    },
    absent({ lock, dropped }, thread) {
      awaitWord(dropped, 0);
      thread.uninterrupted(() => drop(lock));
      announce(dropped, 1);
    },
    newcomer({ lock, oracle, dropped }) {
      awaitWord(dropped, 1);
      GcLock.attach(lock).collect(() => collect(oracle));
    },
  },
  check({ lock }) {
    const { threads } = new Gate(Region.attach("GcLock", lock));
    const owners = [0, 1].map((index) => threads.placeAt(index).owner);
    assert(owners[0] !== owners[1], "one thread has both places");
    assert(threads.findDropped() === undefined, "two threads share a place");
  },
};
