/** Cases in which threads are killed. A name that ends in `Broken` has a repaired twin. */
import { once } from "node:events";
import workerThreads, { threadId } from "node:worker_threads";
import { assert } from "../../harness/assert_fixture.ts";
import { type Case, defineCase, queueModel, type Thread } from "../mod.ts";

const words = (count = 1) => new Int32Array(new SharedArrayBuffer(4 * count));

function exitOf(thread: Thread, name: string): Promise<number> {
  return new Promise((resolve) => thread.worker(name).once("exit", resolve));
}

/** The lock holds the id of its owner, so that a watcher can free it. */
function lock(isRepaired: boolean): Case<Int32Array> {
  const enter = (id: number) => (lock: Int32Array) => {
    for (let owner; (owner = Atomics.compareExchange(lock, 0, 0, id));) {
      Atomics.wait(lock, 0, owner);
    }
    try {
      Atomics.add(lock, 1, 1);
    } finally {
      Atomics.store(lock, 0, 0);
      Atomics.notify(lock, 0);
    }
  };
  return {
    setup: () => words(2),
    threads: {
      victim: enter(1),
      other: enter(2),
      async watcher(lock, thread) {
        await exitOf(thread, "victim");
        const wasHeld = Atomics.compareExchange(lock, 0, 1, 0) === 1;
        if (wasHeld || isRepaired) Atomics.notify(lock, 0);
      },
    },
    killable: ["victim"],
  };
}

export const lockBroken = lock(false);
export const lockRepaired = lock(true);

/** A wake-up for one thread is lost if that thread dies with it. */
function wakeUp(count: number): Case<Int32Array> {
  function sleep(flag: Int32Array): void {
    Atomics.wait(flag, 0, 0);
    Atomics.notify(flag, 0, 1);
  }
  return {
    setup: words,
    threads: {
      victim: sleep,
      other: sleep,
      waker(flag) {
        Atomics.store(flag, 0, 1);
        Atomics.notify(flag, 0, count);
      },
    },
    killable: ["victim"],
  };
}

export const wakeUpBroken = wakeUp(1);
export const wakeUpRepaired = wakeUp(Infinity);

/** Only a kill between the atomic write and the plain one breaks it. */
function publish(isRepaired: boolean): Case<Int32Array> {
  return {
    setup: () => words(2),
    threads: {
      victim(shared) {
        if (isRepaired) shared[1] = 42;
        Atomics.store(shared, 0, 1);
        shared[1] = 42;
      },
      async watcher(shared, thread) {
        await exitOf(thread, "victim");
        if (shared[0] === 1) assert.equal(shared[1], 42);
      },
    },
    killable: ["victim"],
  };
}

export const publishBroken = publish(false);
export const publishRepaired = publish(true);

/** A timer orders nothing, so this read races with the victim's write. */
export const readsWithoutExit = defineCase({
  setup: words,
  threads: {
    victim(data) {
      data[0] = 1;
      Atomics.wait(words(), 0, 0);
    },
    killer(data, thread) {
      setTimeout(() => {
        thread.worker("victim").terminate();
        console.log(data[0]);
      }, 10);
    },
  },
});

export const noAfterlife = defineCase({
  setup: () => ({ steps: words(), ghost: words() }),
  threads: {
    async victim({ steps, ghost }) {
      const haunt = () => void ghost[0]++;
      const timer = setTimeout(haunt, 2 ** 30).unref();
      let isDone = false;
      try {
        Atomics.add(steps, 0, 1);
        timer.close();
        await Atomics.waitAsync(steps, 0, 1, 5).value;
        Atomics.add(steps, 0, 1);
        isDone = true;
      } catch {
        queueMicrotask(haunt);
        haunt();
      } finally {
        if (!isDone) haunt();
      }
    },
    async watcher({ ghost }, thread) {
      await exitOf(thread, "victim");
      await new Promise((resolve) => setTimeout(resolve, 2 ** 31 - 2));
      assert.equal(ghost[0], 0);
    },
  },
  killable: ["victim"],
  check: ({ ghost }) => assert.equal(ghost[0], 0),
});

/** Unwinding the victim rejects a promise that nobody awaits. */
export const floatingPromise = defineCase({
  setup: words,
  threads: {
    victim(count) {
      void Promise.resolve().then(() => Atomics.add(count, 0, 1));
    },
  },
  killable: ["victim"],
});

export const needsTwoKills = defineCase({
  setup: words,
  threads: {
    a: (count) => Atomics.add(count, 0, 1),
    b: (count) => Atomics.add(count, 0, 1),
  },
  killable: ["a", "b"],
  check(count, { killed }) {
    if (count[0] === 0) throw new Error(`${killed.join(" and ")} did nothing`);
  },
});

export const terminated = defineCase({
  setup: words,
  threads: {
    sleeper(word) {
      Atomics.waitAsync(word, 0, 0);
      Atomics.wait(word, 0, 0);
    },
    quick() {},
    async killer(word, thread) {
      const sleeper = thread.worker("sleeper");
      const never = () => assert.fail("this listener must not be called");
      sleeper.on("error", never).on(Symbol(), never);
      sleeper.on("exit", never).off("exit", never);
      assert.equal(await sleeper.terminate(), 1);
      assert.equal(Atomics.notify(word, 0), 0);
      assert.deepEqual(await once(sleeper as never, "exit"), [1]);
      assert.equal(await exitOf(thread, "quick"), 0);
      assert.equal(await thread.worker("quick").terminate(), 0);
      assert.equal(thread.worker("sleeper"), sleeper);
      assert.equal(
        Reflect.get(sleeper, Symbol.for("quiesce.stopsAtOnce")),
        true,
      );
      assert.throws(() => sleeper.postMessage(1), /not modelled/);
      assert.throws(
        () => thread.worker("killer"),
        /another thread \(sleeper, quick\)/,
      );
    },
  },
  check: (_, { killed }) => assert.deepEqual(killed, ["sleeper"]),
});

export const listenerKeepsAlive = defineCase({
  setup: () => words(2),
  threads: {
    watcher(shared, thread) {
      thread.worker("victim").on("exit", (code) => shared[1] = 10 + code);
    },
    victim: (shared) => Atomics.add(shared, 0, 1),
  },
  killable: ["victim"],
  check: (shared, { killed }) => assert.equal(shared[1], 10 + killed.length),
});

/** Fails only if a sleeping thread dies between two immediates of its listener. */
export const exitBetweenTasks = defineCase({
  setup: words,
  threads: {
    victim: (word) => Atomics.wait(word, 0, 0, 1000),
    async watcher(word, thread) {
      let turn = 0;
      thread.worker("victim").on("exit", () => assert.notEqual(turn, 2));
      for (; turn < 4; turn++) {
        Atomics.add(word, 0, 1);
        await new Promise((resolve) => setImmediate(resolve));
      }
    },
  },
  killable: ["victim"],
});

const presentId = (): number =>
  Reflect.get(globalThis, Symbol.for("quiesce.exploredThreadId"))();

export const threadIds = defineCase({
  // A function in the result makes each thread run `setup` again.
  setup: () => ({ word: words(), id: presentId(), unused() {} }),
  threads: {
    a({ word, id }, thread) {
      Atomics.add(word, 0, 1);
      assert.deepEqual([id, presentId(), thread.worker("b").threadId], [
        0,
        1,
        2,
      ]);
    },
    async b() {
      await new Promise((resolve) => setTimeout(resolve, 1));
      assert.deepEqual([presentId(), threadId, workerThreads.threadId], [
        2,
        2,
        2,
      ]);
    },
  },
  check: () => assert.deepEqual([presentId(), threadId], [0, 0]),
});

/** A queue of one slot, in which 0 means empty. A pop that is `torn` leaves 9 there for a step. */
function slot(
  isTorn: boolean,
  model = queueModel({ capacity: 1 }),
): Case<Int32Array> {
  function tryPop(slot: Int32Array): number | undefined {
    const value = Atomics.exchange(slot, 0, isTorn ? 9 : 0);
    Atomics.store(slot, 0, 0);
    return value || undefined;
  }
  return {
    setup: words,
    threads: {
      victim(slot, { record }) {
        record("push", 7, () => void Atomics.store(slot, 0, 7));
        record("tryPop", undefined, () => tryPop(slot));
      },
    },
    killable: ["victim"],
    check: (slot, { record }) =>
      void record("tryPop", undefined, () => tryPop(slot)),
    model,
  };
}

export const slotBroken = slot(true);
export const slotRepaired = slot(false);
export const modelWithoutOutputs = slot(false, {
  ...queueModel({ capacity: 1 }),
  possibleOutputs: undefined,
});

export const killableUnknown = { ...needsTwoKills, killable: ["c"] };
export const killableNoArray = { ...needsTwoKills, killable: "a" };
