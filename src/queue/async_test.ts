import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { Queue } from "./queue.ts";
import { TimeoutError } from "../memory/errors.ts";
import { runScript } from "../harness/script_fixture.ts";
import { assert } from "../harness/assert_fixture.ts";
import { TEST_TIMEOUT } from "../harness/threads_fixture.ts";

const ints = (capacity) => Queue.create({ capacity, type: "int32" });
const upTo = (length) => Array.from({ length }, (_, i) => i);

test("async calls of one thread are served in order, across attachments", async () => {
  const queue = ints(1);
  const end = () => Queue.attach(queue.handle);
  const pushes = upTo(50).map((i) => end().pushAsync(i, TEST_TIMEOUT));
  const pops = upTo(50).map(() => end().popAsync(TEST_TIMEOUT));
  assert.deepEqual(await Promise.all(pops), upTo(50));
  await Promise.all(pushes);
});

test("a call that is aborted or times out gives up its turn and takes nothing", async () => {
  const queue = ints(4);
  const abort = new AbortController();
  const failures = Promise.all([
    assert.rejects(queue.popAsync({ signal: abort.signal }), /planted/),
    assert.rejects(queue.popAsync({ signal: abort.signal }), /planted/),
  ]);
  const first = queue.popAsync(TEST_TIMEOUT);
  const timed = queue.popAsync({ timeoutMs: 1 });
  const second = queue.popAsync(TEST_TIMEOUT);
  await assert.rejects(timed, TimeoutError);
  queue.pushMany([1, 2]);
  abort.abort(new Error("planted"));
  await failures;
  assert.deepEqual([await first, await second], [1, 2]);
});

test("a signal that is aborted already stops a call that need not wait", async () => {
  const queue = ints(1);
  await assert.rejects(queue.pushAsync(1, { signal: AbortSignal.abort() }), {
    name: "AbortError",
  });
  await assert.rejects(
    queue.pushAsync(1, { signal: {} }),
    /must be an AbortSignal/,
  );
  assert.equal(queue.size, 0);
});

test("an async batch reports its prefix on an abort, a timeout and a close", async () => {
  const abort = new AbortController();
  const aborted = ints(2).pushManyAsync([1, 2, 3], abort);
  abort.abort("why");
  await assert.rejects(aborted, { name: "AbortError", count: 2, cause: "why" });
  await assert.rejects(ints(1).pushManyAsync([1, 2], { timeoutMs: 1 }), {
    name: "TimeoutError",
    count: 1,
  });
  const queue = ints(3);
  const closed = queue.pushManyAsync(upTo(9), TEST_TIMEOUT);
  queue.close();
  await assert.rejects(closed, { name: "ClosedError", count: 3 });
});

test("for await ends at a close, and a dispose fails what is pending", async () => {
  const queue = ints(2);
  const pushed = queue.pushManyAsync(upTo(9), TEST_TIMEOUT).then(() =>
    queue.close()
  );
  assert.deepEqual(await Array.fromAsync(queue), upTo(9));
  await pushed;
  const idle = ints(1);
  const pending = idle.popManyAsync([0], TEST_TIMEOUT);
  idle[Symbol.dispose]();
  await assert.rejects(pending, /disposed/);
});

test("a dispose fails a call that waits behind another attachment's", async () => {
  const queue = ints(1);
  const other = Queue.attach(queue.handle);
  const [first, second] = [
    queue.popAsync(TEST_TIMEOUT),
    other.popAsync(TEST_TIMEOUT),
  ];
  other[Symbol.dispose]();
  await assert.rejects(second, /disposed/);
  queue.push(1);
  assert.equal(await first, 1);
});

test("async calls that need not wait take effect at once", async () => {
  const queue = ints(2);
  const pushes = [queue.pushAsync(1), queue.pushAsync(2)];
  queue.close();
  await Promise.all(pushes);
  assert.deepEqual([...queue], [1, 2]);
});

test("a target that is emptied during the wait is refused", async () => {
  const queue = ints(1);
  const into = [0];
  const pending = queue.popManyAsync(into, TEST_TIMEOUT);
  into.length = 0;
  queue.push(1);
  await assert.rejects(pending, /needs a length/);
  assert.equal(queue.size, 1);
});

test("a pending call keeps the process alive without polling; a finished one does not", async () => {
  assert.deepEqual(
    await runScript(new URL("./testdata/keep_alive.ts", import.meta.url)),
    [
      "popped 7 after 1 wait",
      "aborted",
    ],
  );
});

test("a blocking call on a thread that may not block points to the async form", async () => {
  assert.deepEqual(
    await runScript(new URL("./testdata/no_blocking.ts", import.meta.url)),
    [
      "Cannot call push: this thread may not block; use pushAsync instead",
      "popped 7",
    ],
  );
});

test("a value that is there, and room that is there, cost one promise", async () => {
  const queue = Queue.create({ capacity: 2 });
  const iterator = queue[Symbol.asyncIterator]();
  const CALLS = [
    () => queue.pushAsync({}),
    () => queue.popAsync(),
    () => queue.pushAsync({}, TEST_TIMEOUT),
    () => iterator.next(),
    () => queue.pushManyAsync([{}]),
    () => queue.popManyAsync([0]),
  ];
  for (const call of CALLS) {
    // A call lets the event loop run first if that is overdue.
    await setImmediate();
    assert.notEqual(
      await Promise.race([call(), Promise.resolve("later")]),
      "later",
      `${call}`,
    );
  }
});

test("a sleeping receiver is woken once for a burst", async () => {
  const queue = Queue.create({ capacity: 100 });
  const all = Array.fromAsync(queue);
  await new Promise((resolve) => setTimeout(resolve, 20));
  const { notify } = Atomics;
  let wakeUps = 0;
  Atomics.notify = (...args) => (wakeUps++, notify(...args));
  try {
    for (let n = 0; n < 100; n++) queue.push({ n });
  } finally {
    Atomics.notify = notify;
  }
  queue.close();
  assert.deepEqual([wakeUps, (await all).length], [1, 100]);
});

test("an abort that comes at any microtask of a wait ends it", async () => {
  for (let ticks = 0; ticks < 300; ticks++) {
    const controller = new AbortController();
    const { signal } = controller;
    const popped = Queue.create({ capacity: 1, maxBytes: 8 }).popAsync({
      signal,
      ...TEST_TIMEOUT,
    });
    for (let i = 0; i < ticks; i++) await null;
    const start = performance.now();
    controller.abort();
    await assert.rejects(popped, { name: "AbortError" });
    assert.ok(performance.now() - start < TEST_TIMEOUT.timeoutMs / 2);
  }
});
