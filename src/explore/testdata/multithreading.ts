/** The npm package `multithreading`, tested as its users would write it. */
import assert from "node:assert/strict";
import * as library from "multithreading";
import { sharedWords } from "../../harness/shared_words.ts";
import { defineCase } from "../mod.ts";

type Counter = library.Mutex<Int32Array>;

const setup = () => ({
  mutex: new library.Mutex(sharedWords(1)),
  changed: new library.Condvar(),
});

function increment({ mutex }: { mutex: Counter }): void {
  using guard = mutex.blockingLock();
  guard.value[0]++;
}

export const mutex = defineCase({
  setup,
  threads: {
    blocking: increment,
    async awaiting({ mutex }) {
      using guard = await mutex.lock();
      guard.value[0]++;
    },
  },
  check: ({ mutex }) => assert.equal(mutex.blockingLock().value[0], 2),
});

export const escapesGuard = defineCase({
  setup,
  threads: {
    careful: increment,
    careless({ mutex }) {
      const guard = mutex.blockingLock();
      const { value } = guard;
      guard.dispose();
      value[0]++;
    },
  },
});

export const condvar = defineCase({
  setup,
  threads: {
    async waiter({ mutex, changed }) {
      using guard = await mutex.lock();
      while (guard.value[0] === 0) await changed.wait(guard);
    },
    setter: (shared) => [increment(shared), shared.changed.notifyOne()],
  },
});

export const channel = defineCase({
  setup: () => library.channel<number>(1),
  threads: {
    sender([sender]) {
      for (const value of [1, 2]) sender.blockingSend(value);
      sender.close();
    },
    async receiver([, receiver]) {
      assert.deepEqual(await Array.fromAsync(receiver), [1, 2]);
    },
  },
});
