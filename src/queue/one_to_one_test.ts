import { once } from "node:events";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import {
  createLatch,
  raise,
  TEST_TIMEOUT,
  withWorkers,
} from "../harness/threads_fixture.ts";
import { ClosedError } from "../memory/errors.ts";
import { PayloadSlots } from "../payload/slots.ts";
import { START_AT } from "../ring/ring.ts";
import { PAYLOADS } from "../ring/ring_fixture.ts";
import { watch } from "../threads/watch.ts";
import { Queue } from "./queue.ts";
import { assertBehavesAsArray } from "./testdata/array_model.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const OWNER = new URL("./testdata/owner.ts", import.meta.url);
const DEADLINE = { timeout: TEST_TIMEOUT.timeoutMs };
const ONE_TO_ONE = { producers: "one", consumers: "one" };
const SIDES = [ONE_TO_ONE, { producers: "one" }, { consumers: "one" }];

const ints = (capacity, options) =>
  Queue.create({ capacity, type: "int32", ...ONE_TO_ONE, ...options });

for (const { options, values } of PAYLOADS) {
  test(`${options.type}: a queue with one thread on a side behaves as a bounded array`, () => {
    const { type, maxValueBytes } = options;
    const inStore = maxValueBytes ? { type, maxBytes: 2 ** 15 } : options;
    return assertBehavesAsArray(
      fc.tuple(fc.constantFrom(options, inStore), fc.constantFrom(...SIDES))
        .map(([payload, sides]) => ({ ...payload, ...sides })),
      values,
      ["push", "push", "pushMany", "pop", "pop", "popMany", "mark"],
    );
  });
}

test("producers and consumers take only one and many", () => {
  for (const option of ["producers", "consumers"]) {
    assert.throws(() => ints(1, { [option]: 1 }), {
      name: "TypeError",
      message:
        `Cannot create the Queue: ${option} must be "many" or "one", received 1`,
    });
  }
});

test("a pause, a close and a disposal stop a side that knows of more room", () => {
  const queue = ints(8);
  const other = Queue.attach(queue.handle);
  const goOn = () => [queue.tryPush(9), queue.tryPop()];
  queue.pushMany([1, 2, 3, 4]);
  assert.deepEqual(goOn(), [true, 1]);
  assert.deepEqual(other.acquireAsGc(goOn), [false, undefined]);
  assert.throws(() => other.mark(() => queue.pop()), /wait for itself/);
  assert.deepEqual(goOn(), [true, 2]);
  other.close();
  assert.throws(() => queue.push(5), ClosedError);
  assert.throws(() => queue.tryPushMany([]), ClosedError);
  assert.equal(queue.pop(), 3);
  queue[Symbol.dispose]();
  assert.throws(() => queue.pop(), /Cannot pop: .*disposed/);
  assert.throws(() => queue.tryPush(5), /Cannot push: .*disposed/);
  assert.deepEqual([...other], [4, 9, 9]);
});

test("streams and iterators use the one side, and end with a failure", async () => {
  const queue = ints(1);
  const written = ReadableStream.from([1, 2, 3]).pipeTo(queue.writable());
  assert.deepEqual(await Array.fromAsync(queue.readable()), [1, 2, 3]);
  await written;

  const failed = ints(1);
  const iterator = failed[Symbol.asyncIterator]();
  const first = iterator.next();
  failed.push(1);
  failed.fail(new RangeError("planted"));
  assert.equal((await first).value, 1);
  await assert.rejects(iterator.next(), /planted/);
});

/** Sends `count` values through an empty queue, with no time spent on copying them. */
function passThrough(queue, count, afterEachLap) {
  const { prototype } = PayloadSlots;
  const { writeMany, copyRun } = prototype;
  const lap = new Int32Array(queue.capacity);
  prototype.writeMany = prototype.copyRun = () => {};
  try {
    for (; count > 0; count -= lap.length) {
      const batch = lap.subarray(0, Math.min(count, lap.length));
      assert.equal(queue.tryPushMany(batch), batch.length);
      afterEachLap(batch.length);
      assert.equal(queue.tryPopMany(batch), batch.length);
    }
  } finally {
    Object.assign(prototype, { writeMany, copyRun });
  }
}

test("positions wrap in one run, and an idle attachment then trusts nothing", () => {
  const idle = ints(2 ** 20);
  const busy = Queue.attach(idle.handle);
  idle.pushMany([1, 2]);
  assert.deepEqual([idle.pop(), busy.pop()], [1, 2]);
  // This brings the pops back to where `idle` has left them, with one more value in sight.
  passThrough(busy, 2 ** 30 - 1, (size) => assert.equal(idle.size, size));
  assert.deepEqual([idle.tryPop(), idle.size], [undefined, 0]);
});

test("values cross between two workers in order, in every style", () =>
  withWorkers(WORKER, 2, async (group) => {
    const values = Array.from({ length: 3000 }, (_, i) => i);
    const runs = [["single", 1], ["single", 100], ["batch", 7], ["async", 3]];
    for (const [style, capacity] of runs) {
      const queue = ints(capacity, { [START_AT]: 2 ** 31 });
      const input = { handle: queue.handle, style, values };
      const [sent, received] = group.launch([
        { role: "produce", input },
        { role: "consume", input },
      ]);
      for (let i = 0; i < 20; i++) {
        const seen = [];
        await queue.markAsync((value) => void seen.push(value), TEST_TIMEOUT);
        assert.deepEqual(seen, values.slice(seen[0]).slice(0, seen.length));
      }
      await sent;
      queue.close();
      assert.deepEqual(await received, values);
    }
  }));

/** Starts a worker that has both sides of a new queue, which holds 1 and 2, until `leave` is called. */
async function startOwner(ending) {
  const queue = ints(4);
  const latch = createLatch();
  const worker = new Worker(OWNER, {
    workerData: { handle: queue.handle, leave: latch, ending },
  });
  const watched = watch(worker);
  await once(worker, "message");
  return { queue, worker, watched, leave: () => raise(latch) };
}

test(
  "every form of call is refused on a side that another thread has",
  DEADLINE,
  async () => {
    const { queue, worker, watched, leave } = await startOwner("return");
    const calls = [
      ["push", "producers", ["tryPush", "push", "pushAsync"], 5],
      ["push", "producers", ["tryPushMany", "pushMany", "pushManyAsync"], [5]],
      ["pop", "consumers", ["tryPop", "pop", "popAsync"]],
      ["pop", "consumers", ["tryPopMany", "popMany", "popManyAsync"], [0]],
    ];
    for (const [verb, option, methods, argument] of calls) {
      for (const method of methods) {
        await assert.rejects(async () => await queue[method](argument), {
          message: new RegExp(
            `^Cannot ${verb}: .* ${option}: "one", .* threadId ${worker.threadId} has that side .* use ${option}: "many".* watch`,
          ),
        });
      }
    }
    assert.equal(queue.size, 2);
    leave();
    await watched.terminate();
  },
);

for (
  const [ending, event] of [["dispose", "message"], ["return", "exit"], [
    "exit",
    "exit",
  ]]
) {
  test(
    `a worker gives up its sides by "${ending}", with no watch`,
    DEADLINE,
    async () => {
      const { queue, worker, watched, leave } = await startOwner(ending);
      watched[Symbol.dispose]();
      leave();
      await once(worker, event);
      assert.equal(queue.tryPushMany([3, 4, 5]), 2);
      assert.deepEqual([queue.pop(), queue.pop(), queue.pop()], [1, 2, 3]);
      await worker.terminate();
    },
  );
}

for (const ending of ["idle", "busy"]) {
  test(
    `a watcher takes the sides of a worker that is terminated while ${ending}`,
    DEADLINE,
    async () => {
      const { queue, watched, leave } = await startOwner(ending);
      leave();
      let front = 1;
      while (ending === "busy" && front < 1000) {
        const seen = [];
        await queue.markAsync((value) => void seen.push(value), TEST_TIMEOUT);
        [front] = seen;
      }
      await watched.terminate();
      queue.push(-1, TEST_TIMEOUT);
      queue.close();
      const values = [...queue];
      assert.equal(values.pop(), -1);
      assert.ok(values.length >= 2 && values[0] >= front, `${values}`);
      assert.deepEqual(values, values.map((_, i) => values[0] + i));
    },
  );
}
