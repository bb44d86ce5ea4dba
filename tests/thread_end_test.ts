/** Workers that end by themselves, and watched ones that are terminated, hold nobody up. */
import { test } from "node:test";
import { Worker as NodeWorker } from "node:worker_threads";
import { Area, AreaReader, GcGuard, GcLock, Heap, Queue } from "../mod.ts";
import { watch, watchedAs } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { eventually, TEST_TIMEOUT } from "../src/harness/threads_fixture.ts";
import { warningsDuring } from "./warnings_fixture.ts";

const WORKER = new URL("./testdata/ending_worker.ts", import.meta.url);
const DEADLINE = { timeout: 2 * TEST_TIMEOUT.timeoutMs };
const nothing = () => {};

/** Each starts a worker, and resolves once that has taken what it was to take. */
const START = {
  async "node:worker_threads"(take, input, ending, isWatched) {
    const worker = new NodeWorker(WORKER, {
      workerData: { take, input, ending },
    });
    const watched = isWatched && watch(worker);
    const exited = new Promise((go) =>
      worker.on("error", nothing).once("exit", go)
    );
    const { threadId } = worker;
    const report = await new Promise((go) => worker.once("message", go));
    return { worker, watched, report, exited, threadId };
  },
  async web(take, input, ending, isWatched) {
    const worker = new Worker(WORKER, { type: "module" });
    const watched = isWatched && watch(worker);
    worker.onerror = (event) => event.preventDefault();
    worker.postMessage({ take, input, ending, watch: watched?.handle });
    const { data: report } = await new Promise((go) => worker.onmessage = go);
    return { worker, watched, report };
  },
};
const start = START["node:worker_threads"];

/** One of each primitive, with room for this thread and one more. */
function createAll(options = {}) {
  const gate = { maxThreads: 2, ...options };
  const [guard, lock] = [GcGuard.create(gate), GcLock.create(gate)];
  const heap = Heap.create({ maxBytes: 2 ** 20, ...gate });
  const mutator = heap.mutator({ autoPark: true });
  const { writer, reader } = Area.create({
    capacity: 2,
    maxReaders: 2,
    maxThreads: 2,
    type: "int32",
  });
  const share = () => (writer.cleanup(), {
    guard: guard.handle,
    lock: lock.handle,
    heap: heap.handle,
    writer: writer.share(),
    reader: reader.share(),
  });
  return { guard, lock, heap, mutator, writer, reader, share };
}

async function assertNobodyIsHeldUp(
  { guard, lock, heap, mutator, writer, reader },
) {
  await guard.acquireAsConsumerAsync(nothing, TEST_TIMEOUT);
  await lock.collectAsync(nothing, TEST_TIMEOUT);
  const { liveObjects, freeBytes } = await mutator.collectAsync(TEST_TIMEOUT);
  assert.deepEqual([liveObjects, freeBytes], [0, heap.maxBytes]);
  const [got] = await Promise.all([
    (async () => {
      const values = [];
      while (values.length < 4) {
        values.push(await reader.readAsync(TEST_TIMEOUT));
      }
      return values;
    })(),
    writer.writeManyAsync([2, 3, 4], TEST_TIMEOUT),
  ]);
  assert.deepEqual(got, [1, 2, 3, 4]);
}

const FAILURES = {
  return: undefined,
  exit: undefined,
  throw: /planted/,
  "exit with 3": /code 3/,
};

for (const [ending, failure] of Object.entries(FAILURES)) {
  test(
    `a worker that ends by "${ending}" gives up all that it held, and its places`,
    DEADLINE,
    async () => {
      const all = createAll();
      for (let round = 0; round < 2; round++) {
        const { exited } = await start("everything", all.share(), ending);
        await exited;
        await assertNobodyIsHeldUp(all);
      }
      if (failure) assert.match(all.reader.failure.message, failure);
      else assert.equal(all.reader.failure, undefined);
    },
  );
}

for (const ending of ["throw", "reject", "close"]) {
  test(
    `a web Worker that ends by "${ending}" gives up all that it held`,
    DEADLINE,
    async () => {
      const all = createAll();
      await START.web("everything", all.share(), ending);
      await assertNobodyIsHeldUp(all);
      assert.equal(all.reader.failure instanceof Error, ending !== "close");
    },
  );
}

test(
  "a web Worker that handles its own error keeps what it holds",
  DEADLINE,
  async () => {
    const all = createAll();
    const { worker, watched } = await START.web(
      "everything",
      all.share(),
      "handle an error",
      true,
    );
    await new Promise((go) => worker.onmessage = go);
    assert.equal(all.lock.tryCollect(nothing), false);
    await watched.terminate();
  },
);

for (const [kind, start] of Object.entries(START)) {
  for (const ending of ["sleep", "wait for messages"]) {
    test(
      `${kind}: a watched worker that is terminated in "${ending}" gives up all`,
      DEADLINE,
      async () => {
        const all = createAll();
        for (const by of ["watched", "worker"]) {
          const started = await start("everything", all.share(), ending, true);
          started[by].terminate();
          await assertNobodyIsHeldUp(all);
          await started.watched.terminate();
        }
        assert.match(all.reader.failure.message, /was terminated/);
      },
    );
  }

  test(
    `${kind}: a terminated worker takes nothing, even from what it attaches afterwards`,
    DEADLINE,
    async () => {
      for (const isAttached of [true, false]) {
        const queue = Queue.create({ capacity: 4, type: "int32" });
        const heap = Heap.create({ maxBytes: 2 ** 20 });
        const resume = new Int32Array(new SharedArrayBuffer(8));
        const raise =
          () => (Atomics.store(resume, 0, 1), Atomics.notify(resume, 0));
        const input = { queue: queue.handle, heap: heap.handle, resume };
        const { watched } = await start("calls", input, "return", true);
        if (isAttached) {
          raise();
          queue.push(0);
          await eventually(() => Atomics.load(resume, 1) === 1);
        }
        await watched.terminate();
        queue.pushMany([1, 2, 3]);
        raise();
        await new Promise((go) => setTimeout(go, 100));
        assert.deepEqual([queue.size, Atomics.load(resume, 1)], [
          3,
          Number(isAttached),
        ]);
        using mutator = heap.mutator();
        assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 0);
      }
    },
  );
}

for (const ending of ["exit", "sleep"]) {
  const end = ({ watched, exited }) =>
    ending === "exit" ? exited : watched.terminate();

  test(
    `a pause ends with a worker that ends in it by "${ending}"`,
    DEADLINE,
    async () => {
      const queue = Queue.create({ capacity: 1, type: "int32" });
      await end(await start("pause", queue.handle, ending, ending === "sleep"));
      assert.deepEqual([
        queue.tryPush(1),
        queue.tryPop(),
        queue.tryMark(nothing),
      ], [true, 1, true]);
    },
  );

  test(
    `an Area goes on after a worker that ends in onDrop by "${ending}"`,
    DEADLINE,
    async () => {
      const { writer, reader } = Area.create({
        capacity: 1,
        maxReaders: 2,
        type: "int32",
      });
      const input = { reader: reader.share() };
      writer.write(1);
      reader.read();
      await end(await start("onDrop", input, ending, ending === "sleep"));
      assert.deepEqual([writer.tryWrite(2), reader.tryRead()], [true, 2]);
    },
  );

  test(
    `an Area of references ends with a parked writer that ends by "${ending}"`,
    DEADLINE,
    async () => {
      const heap = Heap.create({ maxBytes: 2 ** 20 });
      const mutator = heap.mutator({ autoPark: true });
      const { writer, reader } = mutator.createArea({
        capacity: 2,
        maxReaders: 1,
        throwOnFailure: true,
      });
      const input = { heap: heap.handle, writer: writer.share() };
      writer.close();
      await end(await start("refEnds", input, ending, ending === "sleep"));
      assert.equal(mutator.getString(reader.read(TEST_TIMEOUT)), "sent");
      if (ending === "exit") assert.equal(reader.read(TEST_TIMEOUT), undefined);
      else assert.throws(() => reader.read(TEST_TIMEOUT), /was terminated/);
      reader.close();
      assert.equal(mutator.collect().freeBytes, heap.maxBytes);
    },
  );
}

test(
  "evict after a worker's exit is true once, and spares the next thread in its place",
  DEADLINE,
  async () => {
    const all = createAll();
    const input = all.share();
    const first = await start("everything", input, "return");
    await first.exited;
    await assertNobodyIsHeldUp(all);
    const second = await start("everything", all.share(), "sleep", true);
    const evictAll = () => [
      ...["guard", "lock", "heap"].map((name) =>
        all[name].evict(first.report[name])
      ),
      all.writer.evict(input.writer.id),
      all.writer.evict(input.reader.id),
    ];
    assert.deepEqual(evictAll(), [true, true, true, true, true]);
    assert.deepEqual(evictAll(), [false, false, false, false, false]);
    assert.deepEqual(
      [
        all.guard.tryAcquireAsConsumer(nothing),
        all.lock.tryCollect(nothing),
        all.mutator.tryCollect(),
      ],
      [undefined, false, undefined],
    );
    assert.throws(() => all.reader.share(), /as many as maxReaders allows/);
    await second.watched.terminate();
  },
);

test(
  "the roots of a parked mutator outlive its thread, and not its eviction or a kill",
  DEADLINE,
  async () => {
    const heap = Heap.create({
      maxBytes: 2 ** 20,
      maxThreads: 2,
      checked: true,
    });
    const mutator = heap.mutator({ autoPark: true });
    const reports = [];
    for (const isWatched of [false, true]) {
      const { report, exited } = await start(
        "parkedRoots",
        heap.handle,
        "return",
        isWatched,
      );
      await exited;
      reports.push(report);
    }
    await (await start("parkedRoots", heap.handle, "sleep", true)).watched
      .terminate();
    for (const [i, { id, ref }] of reports.entries()) {
      assert.equal(mutator.collect().liveObjects, reports.length - i);
      assert.equal(mutator.getString(ref), "left behind");
      assert.equal(heap.evict(id), true);
    }
    assert.equal(mutator.collect().freeBytes, heap.maxBytes);
  },
);

test(
  "an end that a worker has shared outlives it, unless it is killed",
  DEADLINE,
  async () => {
    const { reader } = Area.create({
      capacity: 1,
      maxReaders: 3,
      type: "int32",
    });
    const returned = await start("share", reader.share(), "return", true);
    await returned.exited;
    await returned.watched.terminate();
    AreaReader.attach(returned.report).close();
    const killed = await start("share", reader.share(), "sleep", true);
    await killed.watched.terminate();
    assert.throws(() => AreaReader.attach(killed.report), /closed or evicted/);
  },
);

test(
  "a thread that finds no place in a queue uses it all the same",
  DEADLINE,
  async () => {
    const queue = Queue.create({ capacity: 1, type: "int32", maxThreads: 1 });
    const started = start("push", queue.handle, "return");
    assert.deepEqual([
      await queue.popAsync(TEST_TIMEOUT),
      await queue.popAsync(TEST_TIMEOUT),
    ], [1, 2]);
    await (await started).exited;
  },
);

test("a worker's own exit listener can still write", DEADLINE, async () => {
  for (const ending of ["return", "exit"]) {
    const { writer, reader } = Area.create({
      capacity: 2,
      maxReaders: 1,
      type: "int32",
    });
    const handle = writer.share();
    writer.close();
    await start("exitListener", handle, ending);
    assert.deepEqual(await Array.fromAsync(reader), [1, 2]);
  }
});

test(
  "a timeout and a warning name the worker in the way, and say what to do",
  DEADLINE,
  async () => {
    const all = createAll({ stallWarningMs: 10 });
    const queue = Queue.create({
      capacity: 1,
      type: "int32",
      stallWarningMs: 10,
    });
    const quiet = createAll({ stallWarningMs: 0 });
    const workers = await Promise.all([
      start("everything", all.share(), "sleep", true),
      start("pause", queue.handle, "sleep", true),
      start("everything", quiet.share(), "sleep", true),
    ]);
    const [holder, pauser, quietHolder] = workers.map(({ threadId }) =>
      threadId
    );
    const wait = { timeoutMs: 100 };
    all.reader.read();
    const calls = [
      [
        holder,
        1,
        /end its collection/,
        () => all.guard.acquireAsGc(nothing, wait),
      ],
      [
        holder,
        1,
        /release its hold/,
        () => all.lock.collectAsync(nothing, wait),
      ],
      [holder, 1, /reach a safepoint/, () => all.mutator.collect(wait)],
      [pauser, 1, /end its pause/, () => queue.markAsync(nothing, wait)],
      [pauser, 0, /end its pause/, () => queue.pop(wait)],
      [holder, 0, /publish or abandon/, () => all.reader.read(wait)],
      [holder, 0, /read on, suspend or close/, () => all.writer.write(2, wait)],
      [quietHolder, 0, /reach a safepoint/, () => quiet.mutator.collect(wait)],
    ];
    for (const [threadId, warningCount, remedy, call] of calls) {
      let awaited;
      const warnings = await warningsDuring(() =>
        assert.rejects(async () => await call(), ({ message }) => {
          [awaited] = message.match(/waiting for .*/);
          return true;
        })
      );
      assert.match(awaited, new RegExp(`threadId ${threadId}\\b.*watch\\(\\)`));
      assert.match(awaited, remedy);
      assert.deepEqual(
        warnings.map((text) => text.includes(awaited)),
        Array(warningCount).fill(true),
      );
    }
    await Promise.all(workers.map(({ watched }) => watched.terminate()));
  },
);

test("a watch that has been disposed cleans up nothing", DEADLINE, async () => {
  const queue = Queue.create({ capacity: 1, type: "int32" });
  const { worker, watched, exited } = await start(
    "pause",
    queue.handle,
    "sleep",
    true,
  );
  watched[Symbol.dispose]();
  worker.terminate();
  await exited;
  await new Promise((go) => setTimeout(go, 400));
  assert.equal(queue.tryPush(1), false);
});

test("watch and watchedAs refuse what is not theirs", () => {
  assert.throws(() => watch({}), /Cannot call watch: it takes a Worker/);
  assert.throws(
    () => watchedAs(GcLock.create().handle),
    /kind must be "Watch"/,
  );
  assert.throws(
    () => watchedAs({ kind: "Watch", threadId: 5 }),
    /has used a primitive already/,
  );
});
