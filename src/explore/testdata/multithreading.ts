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

const TEXTS = [1, 2, 3, 4, 5].map((n) =>
  `a message that fills the buffer: ${n}`
);

/** Version 0.3.52 delivers an old text once the buffer has been compacted, on real threads too. */
export const textsAfterCompaction = defineCase({
  setup: () => library.channel<string>(2, { size: 256 }),
  threads: {
    sender: ([sender]) => TEXTS.forEach((text) => sender.blockingSend(text)),
    receiver([, receiver]) {
      for (const value of TEXTS) {
        assert.deepEqual(receiver.blockingRecv(), { ok: true, value });
      }
    },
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
