import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import { runScript } from "../harness/script_fixture.ts";
import { TEST_TIMEOUT, withWorkers } from "../harness/threads_fixture.ts";
import { PayloadSlots } from "../payload/slots.ts";
import { START_AT } from "../ring/ring.ts";
import { PAYLOADS } from "../ring/ring_fixture.ts";
import { ERA } from "../ring/sequence.ts";
import { POPS } from "./options.ts";
import { Queue } from "./queue.ts";
import { assertBehavesAsArray } from "./testdata/array_model.ts";
import { duringPause } from "./testdata/during_pause.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);

function full(options) {
  const queue = Queue.create({ capacity: 2, type: "int32", ...options });
  queue.pushMany([1, 2]);
  return queue;
}

/** Each form must throw or reject, as suits it, with what `expected` gives for its name. */
async function assertRefused(queue, value, expected) {
  for (const method of ["tryForcePush", "forcePush"]) {
    assert.throws(() => queue[method](value), expected(method));
  }
  await assert.rejects(queue.forcePushAsync(value), expected("forcePushAsync"));
}

for (const { options, values } of PAYLOADS) {
  test(`${options.type}: forcePush shifts a full array, and pushes`, () =>
    assertBehavesAsArray(
      fc.constantFrom(options, { ...options, producers: "one" }),
      values,
      ["forcePush", "forcePush", "forcePush", "pushMany", "pop", "mark"],
    ));
}

test("a queue with maxBytes or one consumer refuses it, even with room", async () => {
  const refusals = [
    [{ maxBytes: 64 }, "maxBytes, .* create it with maxValueBytes"],
    [{ consumers: "one", type: "int32" }, 'use consumers: "many"'],
  ];
  for (const [options, remedy] of refusals) {
    const queue = Queue.create({ capacity: 1, ...options });
    await assertRefused(queue, 1, (method) => ({
      name: "TypeError",
      message: new RegExp(`^Cannot call ${method}: .*${remedy}$`),
    }));
    assert.equal(queue.size, 0);
  }
});

test("a call that is refused removes nothing", async () => {
  const queue = full();
  const other = Queue.attach(queue.handle);
  await assertRefused(queue, 0.5, () => /received 0.5/);
  assert.throws(() => queue.forcePush(3, { timeoutMs: -1 }), /timeoutMs must/);
  const signal = AbortSignal.abort(new Error("planted"));
  await assert.rejects(queue.forcePushAsync(3, { signal }), /planted/);
  queue.acquireAsGc(() => {
    assert.equal(queue.tryForcePush(3), undefined);
    assert.throws(() => queue.forcePush(3), /would wait for itself/);
  });
  other[Symbol.dispose]();
  await assertRefused(other, 3, () => /disposed/);
  queue.close();
  await assertRefused(queue, 3, () => ({ name: "ClosedError" }));
  assert.deepEqual([...queue], [1, 2]);
});

test("it waits for another thread's pause, with the value as it was given", async () => {
  const queue = Queue.create({ capacity: 1, type: "bytes", maxValueBytes: 1 });
  const bytes = Uint8Array.of(1);
  queue.push(bytes);
  await duringPause(queue, async (end) => {
    assert.equal(queue.tryForcePush(bytes), undefined);
    assert.throws(
      () => queue.forcePush(bytes, { timeoutMs: 1 }),
      /paused for GC. In the way: .* has to end its pause/,
    );
    const other = Queue.attach(queue.handle);
    const disposed = other.forcePushAsync(bytes, TEST_TIMEOUT);
    other[Symbol.dispose]();
    await assert.rejects(disposed, /disposed/);
    const pending = [2, 3].map((value) =>
      queue.forcePushAsync(bytes.fill(value), TEST_TIMEOUT)
    );
    bytes.fill(0);
    end();
    const got = [...await Promise.all(pending), queue.pop()];
    assert.deepEqual(got.map(([byte]) => byte), [1, 2, 3]);
  });
});

test("the async form keeps its place behind this thread's async pushes", async () => {
  const queue = full();
  const pushed = queue.pushAsync(3, TEST_TIMEOUT);
  const forced = queue.forcePushAsync(4, TEST_TIMEOUT);
  assert.equal(queue.pop(), 1);
  await pushed;
  assert.deepEqual([await forced, queue.pop(), queue.pop()], [2, 3, 4]);
});

test("a thread that may not block can call it, and spins through a pause", async () => {
  const script = new URL("./testdata/no_blocking_force.ts", import.meta.url);
  assert.deepEqual(await runScript(script), [
    "removed undefined, then 1",
    "TimeoutError",
    "removed 2",
  ]);
});

test("after a throw between its claims and their end, the next push gets the room", () => {
  const { prototype } = PayloadSlots;
  const { copy } = prototype;
  for (const producers of ["many", "one"]) {
    const queue = full({ producers });
    prototype.copy = () => assert.fail("planted");
    try {
      assert.throws(() => queue.forcePush(3), /planted/);
    } finally {
      prototype.copy = copy;
    }
    assert.equal(queue.tryPush(4), true, producers);
    assert.deepEqual([queue.pop(), queue.pop(), queue.size], [2, 4, 0]);
  }
});

test("it keeps the era of the pops, by which idle consumers forget their limits", () => {
  const queue = full({ [START_AT]: 2 ** 30 });
  const { buffer, byteOffset } = queue.handle;
  const words = new Int32Array(buffer, byteOffset);
  assert.equal(words[POPS + ERA], 0);
  for (let i = 0; i < 4; i++) queue.forcePush(i);
  assert.equal(words[POPS + ERA], 1);
});

test("among workers, every value is popped or returned once, in its producer's order", () =>
  withWorkers(WORKER, 3, async (group) => {
    const all = Array.from({ length: 10_000 }, (_, i) => i);
    const ofParity = (values, parity) => values.filter((v) => v % 2 === parity);
    const ascending = (values) => values.toSorted((a, b) => a - b);
    for (const capacity of [1, 3]) {
      const queue = Queue.create({ capacity, type: "int32" });
      const { handle } = queue;
      const jobs = group.launch([
        ...["single", "async"].map((style, parity) => ({
          role: "force",
          input: { handle, style, values: ofParity(all, parity) },
        })),
        { role: "consume", input: { handle } },
      ]);
      await Promise.all(jobs.slice(0, 2));
      queue.close();
      const taken = await Promise.all(jobs);
      assert.deepEqual(ascending(taken.flat()), all);
      for (
        const own of taken.flatMap((v) => [0, 1].map((p) => ofParity(v, p)))
      ) {
        assert.deepEqual(own, ascending(own));
      }
    }
  }));

test("after a forcePush that throws with both claims, the next push finds the room", () => {
  const queue = Queue.create({ capacity: 2, type: "int32" });
  const other = Queue.attach(queue.handle);
  queue.pushMany([1, 2]);
  const { compareExchange } = Atomics;
  let calls = 0;
  Atomics.compareExchange = (...args) => {
    if (++calls === 3) throw new RangeError("no stack is left");
    return compareExchange(...args);
  };
  try {
    assert.throws(() => queue.forcePush(3), /no stack is left/);
  } finally {
    Atomics.compareExchange = compareExchange;
  }
  assert.equal(other.tryPush(4), true);
  assert.deepEqual([queue.tryPop(), queue.tryPop()], [2, 4]);
});
