import { test } from "node:test";
import { ClosedError } from "../memory/errors.ts";
import { Queue } from "./queue.ts";
import { assert } from "../harness/assert_fixture.ts";
import { eventually } from "../harness/threads_fixture.ts";

const TEXT = { capacity: 2, type: "string", maxValueBytes: 8 };
const DEADLINE = { timeout: 30_000 };

test("a full queue holds its stream back", DEADLINE, async () => {
  const queue = Queue.create(TEXT);
  const writer = queue.writable().getWriter();
  let written = 0;
  const writes = ["a", "b", "c"].map((word) =>
    writer.write(word).then(() => written++)
  );
  await eventually(() => written === 2);
  assert.equal(writer.desiredSize, 0);
  assert.equal(queue.pop(), "a");
  await Promise.all(writes);
  await writer.close();
  assert.deepEqual([...queue], ["b", "c"]);
});

test(
  "aborting a stream ends its pending write and closes the queue",
  DEADLINE,
  async () => {
    const queue = Queue.create(TEXT);
    const writer = queue.writable().getWriter();
    await writer.write("a");
    await writer.write("b");
    const failed = assert.rejects(writer.write("c"));
    await writer.abort(new Error("planted"));
    await failed;
    assert.deepEqual([...queue], ["a", "b"]);
  },
);

test("a write to a closed queue errors its stream", DEADLINE, async () => {
  const queue = Queue.create(TEXT);
  queue.close();
  await assert.rejects(queue.writable().getWriter().write("a"), ClosedError);
});

test(
  "a stream reads nothing ahead, so a cancel loses nothing",
  DEADLINE,
  async () => {
    const queue = Queue.create(TEXT);
    const reader = queue.readable().getReader();
    queue.push("a");
    assert.equal((await reader.read()).value, "a");
    const pending = reader.read();
    const cancelled = reader.cancel();
    queue.push("b");
    await cancelled;
    assert.equal((await pending).done, true);
    assert.equal(await queue.popAsync({ timeoutMs: 0 }), "b");
  },
);

test(
  "a stream whose reader has released its lock takes nothing",
  DEADLINE,
  async () => {
    const queue = Queue.create(TEXT);
    const reader = queue.readable().getReader();
    const released = assert.rejects(reader.read());
    await new Promise((resolve) => setTimeout(resolve));
    reader.releaseLock();
    await released;
    queue.push("a");
    assert.equal(await queue.popAsync({ timeoutMs: 5_000 }), "a");
  },
);

test(
  "a refused chunk closes the queue, so that consumers end",
  DEADLINE,
  async () => {
    const queue = Queue.create(TEXT);
    await assert.rejects(
      queue.writable().getWriter().write("far too long"),
      /too long/,
    );
    assert.equal(queue.done, true);
  },
);
