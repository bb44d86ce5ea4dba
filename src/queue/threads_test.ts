import { test } from "node:test";
import * as fc from "fast-check";
import { Queue } from "./queue.ts";
import { START_AT } from "../ring/ring.ts";
import { assert } from "../harness/assert_fixture.ts";
import { PAYLOADS } from "../ring/ring_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import {
  createLatch,
  eventually,
  isRaised,
  raise,
  TEST_TIMEOUT,
  withWorkers,
} from "../harness/threads_fixture.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const STYLES = ["single", "batch", "async"];
const ints = (capacity) => Queue.create({ capacity, type: "int32" });

test("values of every type cross from a worker unchanged", () =>
  withWorkers(WORKER, 1, async (group) => {
    for (const { options, values: arbitrary } of PAYLOADS) {
      const queue = Queue.create({ ...options, capacity: 3 });
      const values = await fc.sample(arbitrary, QUICK);
      const sent = group.run([{
        role: "produce",
        input: { handle: queue.handle, values },
      }]);
      for (const value of values) {
        assert.deepEqual(await queue.popAsync(TEST_TIMEOUT), value);
      }
      await sent;
    }
  }));

test("single, batch and async callers deliver each value once, in its producer's order", () =>
  withWorkers(WORKER, 6, async (group) => {
    const each = 1500;
    const all = Array.from({ length: 3 * each }, (_, i) => i);
    for (const capacity of [1, 3, 100]) {
      const queue = Queue.create({
        capacity,
        type: "int32",
        [START_AT]: 2 ** 31,
      });
      const { handle } = queue;
      const jobs = group.launch([
        ...STYLES.map((style, i) => ({
          role: "produce",
          input: { handle, style, values: all.slice(i * each, (i + 1) * each) },
        })),
        ...STYLES.map((style) => ({
          role: "consume",
          input: { handle, style },
        })),
      ]);
      await Promise.all(jobs.slice(0, 3));
      queue.close();
      const received = await Promise.all(jobs.slice(3));
      const ascending = (values) => values.toSorted((a, b) => a - b);
      assert.deepEqual(ascending(received.flat()), all);
      for (const values of received) {
        for (const producer of [0, 1, 2]) {
          const own = values.filter((v) => Math.floor(v / each) === producer);
          assert.deepEqual(own, ascending(own));
        }
      }
    }
  }));

test("one batch wakes as many consumers as it has values", () =>
  withWorkers(WORKER, 4, async (group) => {
    const queue = ints(8);
    for (let round = 0; round < 50; round++) {
      const pops = group.run(
        Array(4).fill({ role: "popOne", input: { handle: queue.handle } }),
      );
      // Only varies how many of them are asleep by now.
      await new Promise((resolve) => setTimeout(resolve, round % 4));
      queue.mark(() => assert.fail("the queue is empty"), TEST_TIMEOUT);
      queue.pushMany([1, 2, 3, 4]);
      assert.deepEqual((await pops).sort(), [1, 2, 3, 4]);
    }
  }));

test("a close wakes a producer that waits for room", () =>
  withWorkers(WORKER, 1, async (group) => {
    const queue = ints(1);
    const sent = group.run([{
      role: "produce",
      input: { handle: queue.handle, values: [1, 2] },
    }]);
    await eventually(() => queue.size === 1);
    queue.close();
    await assert.rejects(sent, /the queue is closed/);
    assert.deepEqual([...queue], [1]);
  }));

test("another thread's pause holds off calls and pauses, and timeouts say so", () =>
  withWorkers(WORKER, 1, async (group) => {
    const queue = ints(2);
    const [inside, leave] = [createLatch(), createLatch()];
    queue.push(1);
    const paused = group.run([{
      role: "pause",
      input: { handle: queue.handle, inside, leave },
    }]);
    await eventually(() => isRaised(inside));
    const shortTimeout = { timeoutMs: 1 };
    assert.throws(() => queue.pop(shortTimeout), /paused for GC/);
    assert.throws(() => queue.push(2, shortTimeout), /paused for GC/);
    assert.throws(
      () => queue.mark(() => {}, shortTimeout),
      /another thread's pause/,
    );
    assert.equal(queue.tryMark(() => {}), false);
    const popped = queue.popAsync(TEST_TIMEOUT);
    raise(leave);
    assert.equal(await popped, 1);
    await paused;
  }));
