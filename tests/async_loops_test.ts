/** Async loops let the event loop run, and iterators can be given up. */
import { test } from "node:test";
import { Area, GcGuard, GcLock, Heap, Queue } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { TEST_TIMEOUT } from "../src/harness/threads_fixture.ts";

const nothing = () => {};
const ints = () => Queue.create({ capacity: 4, type: "int32" });
const area = () => Area.create({ capacity: 4, maxReaders: 1, type: "int32" });

function heap() {
  const mutator = Heap.create({ maxBytes: 2 ** 20 }).mutator();
  return { mutator, ref: mutator.root(mutator.alloc(0, 0)).ref };
}

/** Each makes a step that never has to wait. */
const LOOPS = {
  pushAsync: (q = ints()) => async () => (await q.pushAsync(1), q.pop()),
  popAsync: (q = ints()) => () => (q.push(1), q.popAsync()),
  pushManyAsync:
    (q = ints()) => async () => (await q.pushManyAsync([1]), q.pop()),
  popManyAsync: (q = ints()) => () => (q.push(1), q.popManyAsync([0])),
  "popAsync that times out at once": (q = ints()) => () =>
    q.popAsync({ timeoutMs: 0 }).catch(nothing),
  "pushAsync that is refused": (q = ints(), _ = q.close()) => () =>
    q.pushAsync(1).catch(nothing),
  "a call that is aborted already": (l = GcLock.create()) => () =>
    l.collectAsync(nothing, { signal: AbortSignal.abort() }).catch(nothing),
  markAsync: (q = ints()) => () => q.markAsync(nothing),
  "an iterator":
    (q = ints(), it = q[Symbol.asyncIterator]()) =>
    () => (q.push(1), it.next()),
  "a readable stream":
    (q = ints(), r = q.readable().getReader()) => () => (q.push(1), r.read()),
  "a writable stream":
    (q = ints(), w = q.writable().getWriter()) =>
    async () => (await w.write(1), q.pop()),
  readAsync:
    ({ writer, reader } = area()) =>
    () => (writer.write(1), reader.readAsync()),
  writeAsync:
    ({ writer, reader } = area()) =>
    async () => (await writer.writeAsync(1), reader.read()),
  reserveAsync: ({ writer } = area()) => async () =>
    (await writer.reserveAsync(1)).abandon(),
  acquireAsConsumerAsync: (g = GcGuard.create()) => () =>
    g.acquireAsConsumerAsync(nothing),
  acquireAsGcAsync: (g = GcGuard.create()) => () => g.acquireAsGcAsync(nothing),
  holdAsGcAsync: (g = GcGuard.create()) => async () =>
    (await g.holdAsGcAsync()).release(),
  lockThreadAsync:
    (l = GcLock.create()) =>
    async () => (await l.lockThreadAsync(), l.unlockThread()),
  "a nested lockThreadAsync":
    (l = GcLock.create(), _ = l.lockThread()) =>
    async () => (await l.lockThreadAsync(), l.unlockThread()),
  lockGcAsync: (l = GcLock.create()) => async () =>
    (await l.lockGcAsync()).release(),
  allocAsync: ({ mutator } = heap()) => async () =>
    (await mutator.allocAsync(0, 0)).release(),
  runAsync: ({ mutator } = heap()) => () => mutator.runAsync(nothing),
  collectAsync: ({ mutator } = heap()) => () => mutator.collectAsync(),
  idle: ({ mutator } = heap()) => () => mutator.idle(Promise.resolve()),
  "popAsync of references":
    ({ mutator, ref } = heap(), q = mutator.createQueue({ capacity: 1 })) =>
    async () => (q.push(ref), (await q.popAsync()).release()),
};

for (const [name, make] of Object.entries(LOOPS)) {
  test(`a loop of ${name} lets timers run`, async () => {
    const step = make();
    const endsAt = performance.now() + TEST_TIMEOUT.timeoutMs;
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    while (ticks < 3 && performance.now() < endsAt) await step();
    clearInterval(timer);
    assert.ok(ticks >= 3, "the timer was starved");
  });
}

test("a call takes effect at once and settles in order, also when it lets the event loop run", async () => {
  const count = 100_000;
  const queue = Queue.create({ capacity: count, type: "int32" });
  let settled = 0;
  const calls = Array.from(
    { length: count },
    (_, i) => queue.pushAsync(i).then(() => settled++ === i),
  );
  assert.equal(queue.size, count);
  assert.ok((await Promise.all(calls)).every(Boolean));
});

/** Each gives the async calls of one side of a full or an empty ring, and what lets two go on. */
const SIDES = {
  pops: (q = ints()) => [
    [() => q.popAsync(), () => q.popManyAsync([0])],
    () => q.pushMany([1, 2]),
  ],
  "pops at the end": (q = ints()) => [
    [() => q.popAsync(), () => q.popManyAsync([0])],
    () => q.close(),
  ],
  "an iterator": (q = ints(), it = q[Symbol.asyncIterator]()) => [
    [() => it.next()],
    () => q.pushMany([1, 2]),
  ],
  pushes: (q = ints(), _ = q.pushMany([1, 2, 3, 4])) => [
    [() => q.pushAsync(5), () => q.pushManyAsync([5])],
    () => q.popMany([0, 0]),
  ],
  "pushes into a store": (
    q = Queue.create({ capacity: 2, maxBytes: 64 }),
    _ = q.pushMany([1, 2]),
  ) => [
    [() => q.pushAsync(3), () => q.pushManyAsync([3])],
    () => q.popMany([0, 0]),
  ],
  reads: ({ writer, reader } = area()) => [
    [() => reader.readAsync(), () => reader.readManyAsync([0])],
    () => writer.writeMany([1, 2]),
  ],
  writes: ({ writer, reader } = area(), _ = writer.writeMany([1, 2, 3, 4])) => [
    [
      () => writer.writeAsync(5),
      () => writer.writeManyAsync([5]),
      () => writer.reserveAsync(1),
      () => writer.reserveUpToAsync(1),
    ],
    () => reader.readMany([0, 0]),
  ],
};

for (const [name, make] of Object.entries(SIDES)) {
  test(
    `${name}: a call that need not wait settles after any earlier one`,
    { timeout: TEST_TIMEOUT.timeoutMs },
    async () => {
      const forms = [...make()[0].keys()];
      for (const [a, b] of forms.flatMap((a) => forms.map((b) => [a, b]))) {
        // At -1 the first call need not wait either.
        for (let ticks = -1; ticks < 30; ticks++) {
          const [calls, release] = make();
          const order = [];
          if (ticks < 0) release();
          const first = calls[a]().then(() => order.push(1));
          if (ticks >= 0) release();
          for (let i = 0; i < ticks; i++) await null;
          await Promise.all([first, calls[b]().then(() => order.push(2))]);
          assert.deepEqual(order, [1, 2], `${calls[a]}, ${ticks}, ${calls[b]}`);
        }
      }
    },
  );
}

test("calls that find the end take effect at once", async () => {
  const queue = ints();
  queue.close();
  const pops = [queue.popAsync(), queue.popAsync(), queue.popManyAsync([0])];
  queue[Symbol.dispose]();
  assert.deepEqual(await Promise.all(pops), [undefined, undefined, 0]);
});

/** Each gives something to iterate, how to send it a value, and how to take that back. */
const ITERABLES = {
  Queue: (q = ints()) => [q, () => q.push(7), () => q.tryPop() === 7],
  AreaReader: (
    { writer, reader } = area(),
  ) => [reader, () => writer.write(7), () => reader.tryRead() === 7],
  RefQueue: (
    { mutator, ref } = heap(),
    q = mutator.createQueue({ capacity: 1 }),
  ) => [q, () => q.push(ref), () => q.tryPop() === ref],
  RefReader: (
    { mutator, ref } = heap(),
    { writer, reader } = mutator.createArea({ capacity: 1, maxReaders: 1 }),
  ) => [reader, () => writer.write(ref), () => reader.tryRead() === ref],
};

const DONE = { done: true, value: undefined };
const sleep = (ms) => new Promise((go) => setTimeout(go, ms));

for (const [kind, make] of Object.entries(ITERABLES)) {
  for (const method of ["return", "throw"]) {
    test(
      `${kind}: ${method}() settles each pending next(), and takes no value`,
      { timeout: TEST_TIMEOUT.timeoutMs },
      async () => {
        for (const isAsleep of [false, true]) {
          const [iterable, send, isStillThere] = make();
          const iterator = iterable[Symbol.asyncIterator]();
          const pending = [iterator.next(), iterator.next()];
          if (isAsleep) await sleep(2);
          const ended = iterator[method]("given up").catch((error) => error);
          send();
          assert.deepEqual(
            await ended,
            method === "return"
              ? { done: true, value: "given up" }
              : "given up",
          );
          assert.deepEqual(await Promise.all([...pending, iterator.next()]), [
            DONE,
            DONE,
            DONE,
          ]);
          await sleep(2);
          assert.ok(isStillThere());
        }
      },
    );
  }
}
