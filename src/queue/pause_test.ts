import { test } from "node:test";
import { Queue } from "./queue.ts";
import { assert } from "../harness/assert_fixture.ts";

function halfFull() {
  const queue = Queue.create({ capacity: 4, type: "int32" });
  queue.pushMany([1, 2]);
  return queue;
}

test("a pause stops both sides and returns its callback's result", () => {
  const queue = halfFull();
  const attempts = () => [
    queue.tryPush(3),
    queue.tryPushMany([4]),
    queue.tryPop(),
    queue.tryPopMany([0]),
  ];
  assert.deepEqual(queue.acquireAsGc(attempts), [false, 0, undefined, 0]);
  assert.deepEqual(queue.tryAcquireAsGc(() => 7), { value: 7 });
  assert.deepEqual(attempts(), [true, 1, 1, 1]);
});

test("mark skips popped slots, and nests in a pause", async () => {
  const queue = halfFull();
  const seen = [];
  const visit = (value) => seen.push(value);
  queue.pop();
  queue.acquireAsGc(() => {
    queue.mark(visit);
    assert.equal(queue.tryPop(), undefined);
  });
  assert.equal(queue.tryMark(visit), true);
  await queue.markAsync(visit);
  assert.deepEqual(seen, [2, 2, 2]);
});

test("a callback that throws or returns a promise ends the pause", async () => {
  const queue = halfFull();
  assert.throws(() => queue.mark(() => assert.fail("planted")), /planted/);
  assert.throws(() => queue.acquireAsGc(() => Promise.resolve()), TypeError);
  await assert.rejects(
    queue.acquireAsGcAsync(() => Promise.resolve()),
    TypeError,
  );
  assert.equal(queue.tryPop(), 1);
});

test("blocking inside one's own pause is an error, not a deadlock", () => {
  const queue = halfFull();
  const other = Queue.attach(queue.handle);
  assert.throws(() => queue.acquireAsGc(() => other.pop()), /wait for itself/);
  assert.throws(
    () => queue.acquireAsGc(() => other.push(3)),
    /wait for itself/,
  );
});

test("a close during a pause outlasts it", () => {
  const queue = halfFull();
  queue.acquireAsGc(() => queue.close());
  assert.deepEqual([...queue], [1, 2]);
});
