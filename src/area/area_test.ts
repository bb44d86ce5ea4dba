import { test } from "node:test";
import { Area } from "./area.ts";
import { AreaReader } from "./reader.ts";
import { AreaWriter } from "./writer.ts";
import { ClosedError } from "../memory/errors.ts";
import { assert } from "../harness/assert_fixture.ts";
import { TEST_TIMEOUT } from "../harness/threads_fixture.ts";

const SHORT_TIMEOUT = { timeoutMs: 1 };
const ints = (capacity, options) =>
  Area.create({ capacity, maxReaders: 2, type: "int32", ...options });

test("a handle is taken once, and only with the Area's hooks", () => {
  const hooks = { onDrop() {}, onDestroy() {} };
  const { writer, reader } = ints(2, hooks);
  const handle = reader.share();
  assert.throws(() => AreaReader.attach(handle), /onDrop and onDestroy/);
  assert.throws(
    () => AreaReader.attach(handle, { onDrop: 1 }),
    /must be a function/,
  );
  assert.throws(
    () => AreaWriter.attach(handle, hooks),
    /kind must be "AreaWriter"/,
  );
  writer.write(7);
  assert.equal(AreaReader.attach(handle, hooks).read(), 7);
  assert.throws(() => AreaReader.attach(handle, hooks), /attached already/);
});

test("the ends are bounded, and a closed one's place is reused", () => {
  assert.throws(() => ints(1, { maxReaders: 0 }), /maxReaders must be/);
  const { writer } = ints(1, { maxThreads: 2 });
  for (let i = 0; i < 3; i++) {
    const second = AreaWriter.attach(writer.share());
    assert.throws(() => writer.share(), /maxThreads allows, 2/);
    second.close();
    assert.throws(() => second.write(1), /this writer is closed/);
    assert.throws(() => second.share(), /this writer is closed/);
  }
});

test("readers end after the last writer, and writes fail after the last reader", () => {
  const { writer, reader } = ints(2);
  const second = writer.share();
  writer.close();
  assert.equal(reader.done, false);
  const last = AreaWriter.attach(second);
  last.write(1);
  last.close();
  assert.deepEqual([reader.done, reader.read(), reader.done], [false, 1, true]);
  assert.deepEqual([reader.read(), reader.readMany([0])], [undefined, 0]);

  const unread = ints(2);
  unread.reader.close();
  assert.throws(() => unread.writer.tryWrite(1), ClosedError);
  assert.throws(() => unread.writer.reserve(1), /every reader has closed/);
  assert.throws(() => unread.reader.tryRead(), /this reader is closed/);
});

test("a suspended reader holds nobody back, and learns what it missed", () => {
  const { writer, reader } = ints(3);
  assert.throws(() => reader.resume(), /not suspended/);
  reader.suspend();
  for (let i = 0; i < 100; i++) writer.write(i, SHORT_TIMEOUT);
  const missed = reader.resume();
  assert.ok(missed >= 97);
  writer.close();
  assert.deepEqual([...reader], [97, 98, 99].slice(missed - 97));
});

test("the count of missed messages is exact beyond the wrap of the counters", () => {
  const capacity = 2 ** 20 + 1;
  const { writer, reader } = ints(capacity);
  const batch = new Int32Array(capacity);
  reader.suspend();
  // A lap of this ring spans 2^23 positions.
  for (let lap = 0; lap < 520; lap++) writer.writeMany(batch, SHORT_TIMEOUT);
  writer.cleanup();
  assert.equal(reader.resume(), 520 * capacity);
});

test("reservations become visible in their order, however they are published", () => {
  const { writer, reader } = ints(4);
  const [first, second] = [writer.reserve(2), writer.reserveUpTo(9)];
  assert.equal(second.length, 2);
  second.set(0, 3);
  assert.throws(() => second.publish(), /slot 1 of 2 has not been set/);
  assert.throws(() => second.set(2, 0), /index must be/);
  second.set(1, 4);
  second.publish();
  assert.throws(() => second.set(0, 0), /it has been published/);
  assert.throws(() => reader.read(SHORT_TIMEOUT), /unpublished reservation/);
  assert.throws(
    () => writer.write(5, SHORT_TIMEOUT),
    /unpublished reservation/,
  );
  first.set(0, 1);
  first[Symbol.dispose]();
  assert.deepEqual([...reader.slice()], [3, 4]);
  assert.ok(reader.slice().buffer instanceof SharedArrayBuffer);
  assert.throws(() => reader.advance(3), /from 0 to 2/);
  assert.throws(() => writer.reserve(5), /from 1 to 4/);
});

test("the latest reservation gives its room back at once, and a hole once the readers are past it", () => {
  const { writer, reader } = ints(4);
  writer.reserve(4).abandon();
  const [first, second] = [writer.tryReserve(2), writer.tryReserve(2)];
  first.abandon();
  second.abandon();
  assert.equal(writer.tryReserve(4), undefined);
  assert.equal(reader.lag, 0);
  assert.equal(writer.tryWriteMany([1, 2, 3, 4]), 4);
});

test("advance goes no further than the last slice", () => {
  const { writer, reader } = ints(3);
  writer.writeMany([1, 2]);
  reader.readMany([0, 0]);
  writer.writeMany([3, 4]);
  assert.throws(() => reader.advance(1), /from 0 to 0/);
  assert.deepEqual([...reader.slice()], [3]);
  assert.throws(() => reader.advance(2), /from 0 to 1/);
});

test("an onDrop that would block on its own Area, or is async, is an error", () => {
  for (
    const [onDrop, cause] of [[
      (writer) => writer.write(2, TEST_TIMEOUT),
      /own onDrop/,
    ], [() => Promise.resolve(), /synchronous/]]
  ) {
    const { writer, reader } = ints(1, { onDrop: () => onDrop(writer) });
    writer.write(1);
    reader.read();
    assert.throws(() => reader.cleanup(), cause);
    assert.equal(writer.tryWrite(3), true);
  }
});

test("a slow reader is named by a timeout, and can be evicted", () => {
  const { writer, reader } = ints(1);
  const slow = AreaReader.attach(reader.share());
  writer.write(1);
  reader.read();
  assert.throws(
    () => writer.write(2, SHORT_TIMEOUT),
    new RegExp(`id ${slow.id}\\)`),
  );
  assert.deepEqual([writer.evict(slow.id), writer.evict(slow.id)], [
    true,
    false,
  ]);
  assert.equal(writer.tryWrite(2), true);
  assert.throws(() => slow.read(), /evicted/);
  assert.throws(() => writer.evict(writer.id), /own/);
});

test("evicting a writer abandons its reservations and no others", () => {
  const { writer, reader } = ints(5);
  const dead = AreaWriter.attach(writer.share());
  dead.reserve(2).set(0, -1);
  const alive = writer.reserve(1);
  dead.reserve(1);
  writer.write(2);
  assert.equal(reader.evict(dead.id), true);
  alive.set(0, 1);
  alive.publish();
  writer.close();
  assert.deepEqual([...reader], [1, 2]);
});

test("an onDrop that throws stops neither the other drops nor the teardown", () => {
  const events = [];
  const { writer, reader } = ints(3, {
    onDrop(value) {
      events.push(value);
      throw new Error(`planted ${value}`);
    },
    onDestroy: () => events.push("destroyed"),
  });
  writer.writeMany([1, 2, 3]);
  reader.readMany([0, 0]);
  assert.throws(() => writer.cleanup(), /planted 1/);
  writer.close();
  assert.throws(() => reader.close(), /planted 3/);
  reader.close();
  assert.deepEqual(events, [1, 2, 3, "destroyed"]);
});

test("async calls wait for each other in one thread, and fail when their end closes", async () => {
  const { writer, reader } = ints(2);
  const values = [1, 2, 3, 4, 5];
  const written = writer.writeManyAsync(values, TEST_TIMEOUT);
  const reserved = writer.reserveAsync(2, TEST_TIMEOUT);
  for (const value of values) {
    assert.equal(await reader.readAsync(TEST_TIMEOUT), value);
  }
  await written;
  assert.equal((await reserved).length, 2);
  const failed = assert.rejects(
    reader.readAsync(TEST_TIMEOUT),
    /reader is closed/,
  );
  const refused = assert.rejects(
    writer.writeAsync(6, TEST_TIMEOUT),
    ClosedError,
  );
  reader.close();
  await Promise.all([failed, refused]);
});

test("a write's text survives the onDrop that makes its room", () => {
  const options = {
    capacity: 1,
    maxReaders: 1,
    type: "string",
    maxValueBytes: 8,
  };
  const log = Area.create(options);
  const { writer, reader } = Area.create({
    ...options,
    onDrop: (text) => log.writer.write(`no ${text}`),
  });
  writer.write("first");
  reader.read();
  writer.write("other");
  assert.deepEqual([reader.read(), log.reader.read()], ["other", "no first"]);
});

test("a write's text survives the cleanup of a hole", () => {
  const { writer, reader } = Area.create({
    capacity: 2,
    maxReaders: 1,
    type: "string",
    maxValueBytes: 8,
  });
  const hole = writer.reserve(1);
  writer.write("first");
  hole.abandon();
  reader.read();
  writer.write("other");
  assert.equal(reader.read(), "other");
});

test("a single writer's onDrop may write, in the middle of that writer's own claim", () => {
  const { writer, reader } = ints(12, {
    onDrop(value) {
      if (value !== 1) return;
      // A cleanup this large makes the next write try to go without a claim.
      reader.readMany(new Int32Array(8));
      assert.equal(writer.tryReserve(12), undefined);
      for (const echo of [101, 102]) writer.tryWrite(echo);
    },
  });
  writer.writeMany([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  reader.read();
  // Nothing here needs to wait. If the cursors cross, a call without a timeout would never return.
  writer.writeMany([10, 11, 12, 13], SHORT_TIMEOUT);
  const expected = [101, 102, 10, 11, 12, 13];
  assert.deepEqual(expected.map(() => reader.tryRead()), expected);
  writer.close();
  assert.equal(reader.done, true);
});

test("a single writer's messages are not blamed for a reader's timeout", () => {
  const { writer, reader } = ints(8);
  for (const value of [1, 2, 3]) writer.write(value);
  reader.readMany(new Int32Array(3));
  assert.throws(() => reader.read(SHORT_TIMEOUT), /a message in the Area$/);
});

test("a writer that was evicted by mistake overwrites nothing", () => {
  const { writer, reader } = ints(8);
  const slow = AreaWriter.attach(writer.share());
  writer.evict(slow.id);
  for (const value of [1, 2, 3]) writer.write(value);
  slow.write(4);
  writer.write(5);
  writer.close();
  assert.deepEqual([...reader], [1, 2, 3, 4, 5]);
});

test("a single writer's message comes after its own open reservation", () => {
  const { writer, reader } = ints(12);
  writer.writeMany([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  reader.readMany(new Int32Array(9));
  // This takes a cleanup, so the next write tries to go without a claim.
  const slots = writer.reserve(4);
  writer.write(14);
  assert.equal(reader.tryRead(), undefined);
  for (let i = 0; i < 4; i++) slots.set(i, 10 + i);
  slots.publish();
  writer.close();
  assert.deepEqual([...reader], [10, 11, 12, 13, 14]);
});
