import { test } from "node:test";
import * as fc from "fast-check";
import { ClosedError, TimeoutError } from "../memory/errors.ts";
import { Queue } from "./queue.ts";
import { assert } from "../harness/assert_fixture.ts";
import { PAYLOADS, RINGS } from "../ring/ring_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";

const ints = (capacity) => Queue.create({ capacity, type: "int32" });

for (const { options, values } of PAYLOADS) {
  test(`${options.type}: two attachments of a queue behave as one bounded array`, async () => {
    const call = fc.record({
      name: fc.constantFrom("push", "pushMany", "pop", "popMany", "mark"),
      who: fc.nat(1),
      batch: fc.array(values, { minLength: 1, maxLength: 9 }),
    });
    const calls = fc.array(call, { minLength: 30, maxLength: 50 });
    await fc.assert(
      fc.property(RINGS, calls, (ring, calls) => {
        const first = Queue.create({ ...options, ...ring });
        const queues = [first, Queue.attach(first.handle)];
        const model = [];
        for (const { name, who, batch } of calls) {
          const queue = queues[who];
          const room = ring.capacity - model.length;
          const seen = [];
          if (name === "push") {
            assert.equal(queue.tryPush(batch[0]), room > 0);
            if (room > 0) model.push(batch[0]);
          } else if (name === "pushMany") {
            assert.equal(
              queue.tryPushMany(batch),
              Math.min(room, batch.length),
            );
            model.push(...batch.slice(0, room));
          } else if (name === "pop") {
            assert.deepEqual(queue.tryPop(), model.shift());
          } else if (name === "popMany") {
            seen.length = batch.length;
            seen.length = queue.tryPopMany(seen);
            assert.deepEqual(seen, model.splice(0, batch.length));
          } else {
            queue.mark((value) => seen.push(value));
            assert.deepEqual(seen, model);
          }
          assert.equal(queue.size, model.length);
        }
        first.close();
        assert.equal(first.done, model.length === 0);
        assert.deepEqual([...queues[1]], model);
      }),
      { ...QUICK, numRuns: 40 },
    );
  });
}

test("a closed queue refuses pushes and delivers what it has", () => {
  const queue = ints(4);
  queue.push(1);
  queue.close();
  queue.close();
  assert.throws(() => queue.tryPush(2), ClosedError);
  assert.throws(() => queue.push(2), ClosedError);
  assert.throws(() => queue.pushMany([2]), { name: "ClosedError", count: 0 });
  assert.deepEqual([queue.closed, queue.done], [true, false]);
  assert.equal(queue.pop(), 1);
  assert.deepEqual([queue.pop(), queue.popMany([0]), queue.done], [
    undefined,
    0,
    true,
  ]);
});

test("a timeout says what it waited for and changes nothing", () => {
  const queue = ints(1);
  assert.throws(
    () => queue.pop({ timeoutMs: 1 }),
    /1 ms waiting for a value in the queue$/,
  );
  queue.push(1, { timeoutMs: 0 });
  assert.throws(() => queue.push(2, { timeoutMs: 0 }), TimeoutError);
  assert.throws(() => queue.push(2, { timeoutMs: 1 }), /room in the queue$/);
  assert.deepEqual([queue.tryPop(), queue.tryPop()], [1, undefined]);
});

test("a batch that times out reports the prefix that went in", () => {
  const queue = ints(2);
  assert.throws(() => queue.pushMany([1, 2, 3], { timeoutMs: 1 }), {
    name: "TimeoutError",
    count: 2,
  });
  assert.deepEqual([queue.pop(), queue.pop(), queue.size], [1, 2, 0]);
});

test("a bad timeout is refused even when the call need not wait", () => {
  const queue = ints(1);
  for (const timeoutMs of [-1, NaN, "5", null]) {
    assert.throws(() => queue.push(1, { timeoutMs }), /timeoutMs must be/);
  }
  assert.throws(() => queue.push(1, 5), /options must be an object/);
  assert.equal(queue.size, 0);
});

test("disposing gives up one attachment only", () => {
  const queue = ints(2);
  const other = Queue.attach(queue.handle);
  queue.push(1);
  queue[Symbol.dispose]();
  assert.throws(() => queue.tryPop(), /disposed/);
  assert.throws(() => queue.push(2), /disposed/);
  assert.deepEqual([other.closed, other.pop()], [false, 1]);
});

test("an int32 slot takes 8 bytes", () => {
  const bytes = (capacity) => Queue.byteLength({ capacity, type: "int32" });
  assert.equal(bytes(2048) - bytes(1024), 8 * 1024);
});
