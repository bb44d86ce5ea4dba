/** Programs that use the timers and objects of everyday JavaScript. All of them are correct. */
import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import process, { nextTick } from "node:process";
import * as timers from "node:timers";
import * as promised from "node:timers/promises";
import { promisify } from "node:util";
import { parentPort } from "node:worker_threads";
import { Queue } from "../../../mod.ts";
import { sharedWords } from "../../harness/shared_words.ts";
import { type Case, defineCase } from "../mod.ts";

type Later = (then: () => void) => unknown;

function announce(words: Int32Array): void {
  Atomics.store(words, 0, 1);
  Atomics.notify(words, 0);
}

/** One thread waits for what the other does `later`. */
function signalled(later: Later): Case<Int32Array> {
  return defineCase({
    setup: () => sharedWords(1),
    threads: {
      producer: (words) => later(() => announce(words)),
      consumer: (words) => Atomics.wait(words, 0, 0),
    },
  });
}

function awaiting(start: () => PromiseLike<unknown>): Case<Int32Array> {
  return signalled((then) => start().then(then));
}

export const immediate = awaiting(() => new Promise((r) => setImmediate(r)));
export const importedImmediate = signalled((then) => timers.setImmediate(then));
export const importedTimeout = signalled((then) =>
  timers.setTimeout(then, 9e6)
);
export const promisedTimeout = awaiting(() => promised.setTimeout(9e6));
export const promisedImmediate = awaiting(() => promised.setImmediate());
export const schedulerWait = awaiting(() => promised.scheduler.wait(9e6));
export const promisified = awaiting(() => promisify(setTimeout)(9e6));
export const tick = signalled((then) => nextTick(() => nextTick(then)));
export const longChain = signalled((then) =>
  void (async () => {
    for (let i = 0; i < 10; i++) await null;
    then();
  })()
);

export const interval = signalled((then) => {
  let left = 3;
  const timer = setInterval(() => {
    if (--left === 0) [clearInterval(+timer), then()];
  }, 9e6);
});

export const promisedInterval = awaiting(async () => {
  const start = Date.now();
  let count = 0;
  for await (const step of promised.setInterval(100, 2)) {
    if ((count += step) === 6) break;
    await promised.setTimeout(60);
  }
  assert.ok(Date.now() - start < 310);
});

export const abortedSleep = awaiting(async () => {
  const signal = AbortSignal.timeout(9e6);
  const error = await promised.setTimeout(1e8, 0, { signal }).catch((e) => e);
  assert.deepEqual([error.name, error.cause.name], [
    "AbortError",
    "TimeoutError",
  ]);
});

export const heartbeat = awaiting(() => {
  assert.equal(timers.setInterval(() => {}, 5).unref().hasRef(), false);
  timers.setTimeout(() => assert.fail("it had no ref"), 9e6).unref();
  return promised.setTimeout(12);
});

export const refreshed = signalled((then) => {
  const start = new Date();
  const timer = timers.setTimeout(() => {
    assert.ok(new Date().getTime() - start.getTime() >= 150);
    then();
  }, 100);
  setTimeout(() => timer.refresh(), 50);
  clearImmediate(setImmediate(() => assert.fail("it was cleared")));
});

export const orderOfTasks = awaiting(async () => {
  const order: string[] = [];
  setTimeout(() => order.push("late"), 20);
  setTimeout(() => {
    Promise.resolve().then(() => order.push("microtask"));
    setImmediate(() => order.push("immediate"));
    nextTick(() => order.push("tick"));
  }, 10);
  await promised.setTimeout(30);
  assert.deepEqual(order.toSorted(), [
    "immediate",
    "late",
    "microtask",
    "tick",
  ]);
  assert.deepEqual(order.slice(2), ["immediate", "late"]);
});

export const overdueTimers = awaiting(async () => {
  const order: number[] = [];
  for (const ms of [20, 10]) setTimeout(() => order.push(ms), ms);
  Atomics.wait(sharedWords(1), 0, 0, 50);
  await promised.setTimeout(1);
  assert.deepEqual(order, [10, 20]);
});

export const dated = signalled((then) => {
  const start = [new Date().getTime(), process.hrtime.bigint()] as const;
  setTimeout(() => {
    assert.ok(Number(new Date()) - start[0] >= 9e6);
    assert.ok(process.hrtime.bigint() - start[1] >= 9e12);
    assert.ok(new Date().getFullYear() > 2025);
    assert.equal(new Date(5).constructor, Date);
    then();
  }, 9e6);
});

export const chatty = signalled((then) => {
  console.log("a line that the explorer must not print");
  console.count("a count that the explorer must not print");
  parentPort!.postMessage({ error: "not for the explorer" });
  parentPort!.on("message", () => assert.fail("the explorer's own message"));
  Reflect.get(globalThis, "postMessage")?.(null);
  then();
});

export const neverCleared = signalled((
  then,
) => [setInterval(() => {}, 5), then()]);

export const keepsContext = signalled((then) => {
  const storage = new AsyncLocalStorage();
  storage.run(
    7,
    () => setTimeout(() => [assert.equal(storage.getStore(), 7), then()], 1),
  );
});

export const waitsInCallback = defineCase({
  setup: () => sharedWords(2),
  threads: {
    relay(words) {
      Promise.resolve(Atomics.waitAsync(words, 0, 0).value).then(() =>
        announce(words.subarray(1))
      );
    },
    asker: (words) => [announce(words), Atomics.wait(words, 1, 0)],
  },
});

function polling(turn: () => Promise<unknown>): Case<Int32Array> {
  return defineCase({
    setup: () => sharedWords(1),
    threads: {
      async poller(words) {
        while (Atomics.load(words, 0) === 0) await turn();
      },
      sleeper: (words) => promised.setTimeout(5).then(() => announce(words)),
    },
  });
}

export const pollsByImmediate = polling(() => promised.setImmediate());
export const pollsByTimeout = polling(() => promised.setTimeout(0));

export const pollsOwnTimer = awaiting(async () => {
  let isDone = false;
  setTimeout(() => isDone = true, 9e6);
  while (!isDone) await promised.setImmediate();
});

export const busyUntilStopped = defineCase({
  setup: () => sharedWords(2),
  threads: {
    async worker(words) {
      while (Atomics.load(words, 0) === 0) {
        Atomics.add(words, 1, 1);
        await promised.setImmediate();
      }
    },
    stopper: announce,
  },
});

/** The consumer returns at once, and lives on for its callback. Its second pop is never served. */
export const popsInCallback = defineCase({
  setup: () => ({
    queue: Queue.create({ capacity: 1, type: "int32" }),
    words: sharedWords(1),
  }),
  threads: {
    consumer({ queue, words }) {
      queue.popAsync().then(() => [announce(words), queue.popAsync()]);
    },
    producer: ({ queue, words }) => [queue.push(1), Atomics.wait(words, 0, 0)],
  },
});

class SpinLock {
  readonly #word = sharedWords(1, 1);

  hold(fn: () => void): void {
    while (Atomics.exchange(this.#word, 0, 0) === 0) Atomics.pause();
    fn();
    Atomics.store(this.#word, 0, 1);
  }
}

function setUpInstances() {
  const count = sharedWords(1, 5);
  const shared = {
    locks: new Map([["main", new SpinLock()]]),
    add: () => Atomics.store(count, 0, Atomics.load(count, 0) + 1),
    count,
    self: {},
  };
  return shared.self = shared;
}

function addUnderLock({ locks, add }: ReturnType<typeof setUpInstances>): void {
  locks.get("main")!.hold(add);
}

export const instances = defineCase({
  setup: setUpInstances,
  threads: { a: addUnderLock, b: addUnderLock },
  check: ({ count }) => assert.equal(count[0], 7),
});

function addToMemory({ memory }: { memory: WebAssembly.Memory }): void {
  Atomics.add(new Int32Array(memory.buffer), 0, 1);
}

export const wasmMemory = defineCase({
  setup() {
    const memory = new WebAssembly.Memory({
      initial: 1,
      maximum: 2,
      shared: true,
    });
    return { memory, buffer: memory.buffer };
  },
  threads: { a: addToMemory, b: addToMemory },
  check: ({ buffer }) => assert.equal(new Int32Array(buffer)[0], 2),
});

function addToGrowable(buffer: SharedArrayBuffer): void {
  assert.deepEqual([buffer.growable, buffer.maxByteLength], [true, 16]);
  Atomics.add(new Int32Array(buffer), 0, 1);
}

export const growableBuffer = defineCase({
  setup: () => new SharedArrayBuffer(4, { maxByteLength: 16 }),
  threads: { a: addToGrowable, b: addToGrowable },
  check: (buffer) => assert.deepEqual([...new Int32Array(buffer)], [2]),
});
