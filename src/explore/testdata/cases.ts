/** Small cases with known verdicts, which test the explorer itself. */
import assert from "node:assert/strict";
import process from "node:process";
import { parentPort } from "node:worker_threads";
import { GcLock, Queue } from "../../../mod.ts";
import { sharedWords } from "../../harness/shared_words.ts";
import { defineCase, queueModel, type Thread } from "../mod.ts";

type Body = (words: Int32Array, thread: Thread) => unknown;

function caseOf(
  threads: Record<string, Body>,
  check?: (words: Int32Array) => void,
) {
  return defineCase({ setup: () => sharedWords(4), threads, check });
}

function increment(words: Int32Array) {
  Atomics.store(words, 0, Atomics.load(words, 0) + 1); // the lost update
}

function twice(body: Body) {
  return caseOf({ a: body, b: body }, (words) => assert.equal(words[0], 2));
}

export const lostUpdate = twice(increment);
export const uninterrupted = twice((words, thread) =>
  thread.uninterrupted(() => increment(words))
);

function underLock(acquire: Body, release: Body) {
  return twice((words, thread) => {
    acquire(words, thread);
    increment(words);
    release(words, thread);
  });
}

function spin(words: Int32Array) {
  while (Atomics.exchange(words, 1, 1) !== 0);
}

export const spinLock = underLock(spin, (words) => Atomics.store(words, 1, 0));
export const neverUnlocked = underLock(spin, () => {});

export const sleepingPoll = underLock((words) => {
  while (Atomics.exchange(words, 1, 1) !== 0) {
    Atomics.wait(sharedWords(1), 0, 0, 60_000);
  }
}, (words) => Atomics.store(words, 1, 0));

export const endless = caseOf({
  a(words) {
    for (;;) Atomics.add(words, 0, 1);
  },
});

export const longBoundedSpin = caseOf({
  a(words) {
    for (let i = 0; i < 50_000; i++) Atomics.load(words, 0);
  },
});

export const plainSpin = caseOf({
  a(words) {
    Atomics.load(words, 0);
    while (words[0] === 0);
  },
});

/** The sleeper waits on a word that the waker never changes, so an early notify is lost. */
function sleepUnlessSet(wait: (words: Int32Array) => unknown) {
  return caseOf({
    sleeper: (words) => Atomics.load(words, 0) === 1 || wait(words),
    waker: (words) => [Atomics.store(words, 0, 1), Atomics.notify(words, 1)],
  });
}

export const lostWakeUp = sleepUnlessSet((words) => Atomics.wait(words, 1, 0));
export const lostAsyncWakeUp = sleepUnlessSet((words) =>
  Atomics.waitAsync(words, 1, 0).value
);

export const timedWait = sleepUnlessSet((words) => {
  const start = performance.now();
  const timedOut = Atomics.wait(words, 1, 0, 3_600_000) === "timed-out";
  assert.equal(performance.now() - start >= 3_600_000, timedOut);
});

export const reliesOnTimer = caseOf({
  async a(words) {
    await new Promise((resolve) => setTimeout(resolve, 3_600_000));
    assert.equal(Atomics.load(words, 0), 1);
  },
  b: (words) => Atomics.store(words, 0, 1),
});

export const strayRejection = caseOf({
  async a(words) {
    Promise.reject(new Error("stray"));
    await Atomics.waitAsync(words, 0, 0, 1).value;
  },
});

export const neverSettles = caseOf({ a: () => new Promise(() => {}) });
export const throwsInTick = caseOf({ a: () => process.nextTick(assert.fail) });
export const throwsInInterval = caseOf({
  a: () => setInterval(assert.fail, 5),
});
export const lostBesideHeartbeat = caseOf({
  sleeper: (words) => Atomics.wait(words, 0, 0),
  heart: () => setInterval(() => {}, 5),
});
export const pollsForGood = caseOf({
  async a(words) {
    while (Atomics.load(words, 0) === 0) {
      await new Promise((r) => setImmediate(r));
    }
  },
});

/** Yielding to the event loop between the load and the store does not hide the lost update. */
export const lostAcrossImmediate = twice(async (words) => {
  const seen = Atomics.load(words, 0);
  await new Promise((resolve) => setImmediate(resolve));
  Atomics.store(words, 0, seen + 1);
});

// As the file of a worker would. It must not make a hang look like a wait for a message.
parentPort?.on("message", () => {});

export const logsAndThrows = caseOf({
  a(words) {
    console.log("word %d", words[0]);
    parentPort!.postMessage({ done: false });
    throw new Error("after the output");
  },
});

export const inMicrotasks = caseOf({
  a: (words) =>
    queueMicrotask(() => [1, 0].map((value) => Atomics.store(words, 0, value))),
  b: (words) => queueMicrotask(() => assert.equal(Atomics.load(words, 0), 0)),
});

export const publishesEarly = caseOf({
  writer(words) {
    Atomics.store(words, 0, 1);
    words[1] = 7;
  },
  reader: (words) => assert(Atomics.load(words, 0) === 0 || words[1] === 7),
});

/** The reader sees one write without the other only if it is preempted between its two reads. */
export const plainReadRace = caseOf({
  reader: (words) => assert.equal(Atomics.load(words, 0), words[1]),
  writer: (words, thread) =>
    thread.uninterrupted(() => words[1] = Atomics.add(words, 0, 1) + 1),
});

/** The reader must see 1 and then 2, which takes a preemption after each of three steps. */
export const needsThree = caseOf({
  writer: (words) => [1, 2, 3].map((value) => Atomics.store(words, 0, value)),
  reader(words) {
    assert(Atomics.load(words, 0) !== 1 || Atomics.load(words, 0) !== 2);
  },
});

export const lostUpdate64 = defineCase({
  setup: () => ({ total: new BigInt64Array(new SharedArrayBuffer(16), 8, 1) }),
  threads: {
    a: ({ total }) =>
      Atomics.store(total, 0, Atomics.load(total, 0) + 2n ** 40n),
    b: ({ total }) => Atomics.add(total, 0, 1n),
  },
  check: ({ total }) => assert.equal(total[0], 2n ** 40n + 1n),
});

export const randomAndClock = twice((words) => {
  Atomics.store(words, 1, Math.random() * 1e6 + Date.now());
  Atomics.add(words, 0, 1);
});

let runs = 0;
export const keepsModuleState = twice((words) => {
  Atomics.store(words, 1, runs++);
  Atomics.add(words, 0, 1);
});

const unshared = sharedWords(1);
export const sharesNothing = caseOf({
  a: () => increment(unshared),
  b: () => increment(unshared),
});

function pushesAndPop(lenient: boolean) {
  type Shared = ReturnType<typeof Queue.create<"int32">>["handle"];
  const push = (value: number) => (handle: Shared, { record }: Thread) => {
    const queue = Queue.attach(handle);
    record("push", value, () => queue.push(value));
    record("tryPop", undefined, () => queue.tryPop());
  };
  return defineCase({
    setup: () => Queue.create({ capacity: 2, type: "int32" }).handle,
    threads: { a: push(1), b: push(2) },
    model: queueModel({ capacity: 2, lenient }),
  });
}

export const strictQueue = pushesAndPop(false);
export const lenientQueue = pushesAndPop(true);

export const noThreads = caseOf({});
export const setupThrows = defineCase({
  setup: () => assert.fail("no memory today"),
  threads: { a() {} },
});
export const setupReturnsLock = defineCase({
  setup: () => ({ lock: GcLock.create() }),
  threads: { a() {} },
});
export const setupReturnsForeignMemory = defineCase({
  setup: () => unshared,
  threads: { a() {} },
});
export const growsMemory = defineCase({
  setup: () => new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true }),
  threads: { a: (memory) => memory.grow(1) },
});
export const growsBuffer = defineCase({
  setup: () => new SharedArrayBuffer(4, { maxByteLength: 16 }),
  threads: { a: (buffer) => buffer.grow(8) },
});
export const checkSpins = caseOf({ a: increment }, (words) => {
  while (Atomics.load(words, 1) === 0);
});
export const checkBlocks = caseOf(
  { a: increment },
  (words) => void Atomics.wait(words, 1, 0),
);
