import { test } from "node:test";
import * as fc from "fast-check";
import { Area } from "./area.ts";
import { AreaCore } from "./core.ts";
import { AreaReader } from "./reader.ts";
import { AreaWriter } from "./writer.ts";
import { assert } from "../harness/assert_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { createLatch, TEST_TIMEOUT } from "../harness/threads_fixture.ts";
import { withWorkers } from "../harness/threads_fixture.ts";
import { ClosedError } from "../memory/errors.ts";
import { Region } from "../memory/region.ts";
import { RINGS } from "../ring/ring_fixture.ts";
import { Ring } from "../ring/ring.ts";
import { ERA } from "../ring/sequence.ts";

const WORKER = new URL("./testdata/flood_worker.ts", import.meta.url);

const overwriting = (options) =>
  Area.create({ maxReaders: 2, overflow: "overwrite", ...options });
const ints = (capacity, options) =>
  overwriting({ capacity, type: "int32", ...options });

/** Runs `fn`, and calls `interrupt` before each of its atomic steps, as if another thread ran there. */
function interrupted(interrupt, fn) {
  const { load, and, compareExchange } = Atomics;
  const real = { load, and, compareExchange };
  const stubs = {};
  for (const name in real) {
    stubs[name] = (...given) => {
      Object.assign(Atomics, real);
      interrupt(name);
      Object.assign(Atomics, stubs);
      return real[name](...given);
    };
  }
  Object.assign(Atomics, stubs);
  try {
    return fn();
  } finally {
    Object.assign(Atomics, real);
  }
}

/** Returns a function that writes the next of 0, 1, 2 and so on, behind a hole of `slots`. */
function counterOf(writer) {
  let count = 0;
  return (slots = 0) => {
    const hole = slots > 0 ? writer.tryReserve(slots) : undefined;
    assert.ok(writer.tryWrite(count++));
    hole?.abandon();
  };
}

const WRITES = {
  write: (writer, values) =>
    values.forEach((v) => writer.write(v, TEST_TIMEOUT)),
  writeAsync: (writer, values) =>
    Promise.all(values.map((v) => writer.writeAsync(v, TEST_TIMEOUT))),
  writeMany: (writer, values) => writer.writeMany(values, { timeoutMs: 0 }),
  writeManyAsync: (writer, values) =>
    writer.writeManyAsync(Int32Array.from(values), TEST_TIMEOUT),
  async reserveAsync(writer, values) {
    for (const value of values) {
      const reservation = await writer.reserveAsync(1, TEST_TIMEOUT);
      reservation.set(0, value);
      reservation.publish();
    }
  },
  writable: (writer, values) =>
    new ReadableStream({
      start(controller) {
        for (const value of values) controller.enqueue(value);
        controller.close();
      },
    }).pipeTo(writer.writable()),
};

const READS = {
  read: (reader) => [reader.read(TEST_TIMEOUT), reader.read(TEST_TIMEOUT)],
  readAsync: (reader) => Promise.all([reader.readAsync(), reader.readAsync()]),
  readMany: (reader, into) => into.slice(0, reader.readMany(into)),
  readManyAsync: async (reader, into) =>
    into.slice(0, await reader.readManyAsync(into)),
  iterator: (reader) => [...reader],
  asyncIterator: (reader) => Array.fromAsync(reader),
  readable: (reader) => Array.fromAsync(reader.readable()),
};

test("every form of write overwrites, and every form of read goes on from the oldest", async () => {
  for (const [writeName, write] of Object.entries(WRITES)) {
    for (const [readName, read] of Object.entries(READS)) {
      const { writer, reader } = ints(2);
      await write(writer, [1, 2, 3, 4, 5]);
      writer.close();
      assert.deepEqual([reader.lag, reader.missed], [2, 0]);
      const values = await read(reader, new Array(3));
      assert.deepEqual(
        [values, reader.missed, reader.done],
        [[4, 5], 3, true],
        `${writeName} and ${readName}`,
      );
    }
  }
});

test("large buffers and long strings come whole, from slots and around the end of a store", () => {
  const values = [500, 1024, 3001, 70_001].flatMap((length) => [
    "é".repeat(length),
    { text: "€".repeat(length), bytes: new Uint8Array(length).fill(7) },
    Array.from({ length: length >> 2 }, (_, i) => i),
  ]);
  for (const size of [{ maxValueBytes: 220_000 }, { maxBytes: 430_000 }]) {
    const { writer, reader } = overwriting({ capacity: 2, ...size });
    const into = new Array(2);
    for (const [round, value] of values.entries()) {
      writer.writeMany([0, value, value]);
      assert.deepEqual(reader.tryRead(), value);
      writer.write(value);
      assert.equal(reader.tryReadMany(into), 2);
      assert.deepEqual([into, reader.missed], [[value, value], round + 1]);
    }
  }
});

test("misuse is refused by name", () => {
  assert.throws(
    () => ints(1, { overflow: "drop" }),
    /^TypeError.*overflow must be "wait" or "overwrite".*"drop"/,
  );
  const { writer, reader } = ints(2);
  writer.writeMany([1, 2]);
  assert.throws(() => writer.writeMany([3, 0.5]), RangeError);
  assert.throws(() => reader.slice(), /^TypeError: Cannot slice.*readMany/);
  assert.throws(
    () => reader.advance(0),
    /^TypeError: Cannot advance.*readMany/,
  );
  assert.equal(reader.tryRead(), 1);
  reader.suspend();
  assert.throws(() => reader.tryRead(), /suspended; call resume/);
  assert.equal(reader.resume(), 0);

  const second = AreaReader.attach(reader.share());
  writer.evict(second.id);
  assert.throws(() => second.tryRead(), /has been evicted/);
  reader.close();
  assert.throws(() => reader.tryReadMany([0]), /this reader is closed/);
  assert.throws(() => writer.write(3), ClosedError);
});

test("a write waits for another writer's reservation, and names it", async () => {
  const { writer, reader } = ints(2);
  const other = AreaWriter.attach(writer.share());
  const reservation = other.reserve(1);
  assert.equal(writer.tryWriteMany([2, 3]), 1);
  assert.throws(
    () => writer.write(3, { timeoutMs: 1 }),
    /^TimeoutError.*room in the Area.*unpublished reservation/,
  );
  const waiting = writer.writeAsync(3, TEST_TIMEOUT);
  reservation.set(0, 1);
  reservation.publish();
  await waiting;
  assert.deepEqual([reader.tryRead(), reader.missed], [2, 1]);
});

test("an onDrop that throws or writes leaves the count exact", () => {
  for (const size of [{ maxValueBytes: 8 }, { maxBytes: 16 }]) {
    const { writer, reader } = overwriting({
      capacity: 2,
      type: "string",
      ...size,
      onDrop(value) {
        if (value === "a") throw new Error("from the hook");
        if (value === "b") assert.equal(writer.tryWrite("nested"), false);
      },
    });
    writer.writeMany(["a", "b"]);
    assert.throws(() => writer.write("lost"), /from the hook/);
    for (const value of ["c", "d"]) writer.write(value);
    writer.close();
    assert.deepEqual([[...reader], reader.missed], [["c", "d"], 2]);
  }
});

test("messages that a target refuses count as missed", () => {
  const { writer, reader } = ints(4);
  const write = counterOf(writer);
  const refusing = new Proxy([0, 0], { set: () => assert.fail("no room") });
  const read = () =>
    assert.throws(() => reader.tryReadMany(refusing), /no room/);
  for (let i = 0; i < 4; i++) write();
  read();
  assert.equal(reader.missed, 2);
  // The whole batch is overtaken, and one later message takes its place.
  let isDue = true;
  interrupted((name) => {
    if (name !== "compareExchange" || !isDue) return;
    isDue = false;
    for (let i = 0; i < 4; i++) write();
  }, read);
  assert.deepEqual([reader.tryRead(), reader.missed], [5, 5]);
});

test("a reader of an Area that waits misses only what goes while it is suspended", () => {
  const { writer, reader } = ints(2, { overflow: "wait" });
  assert.equal(writer.tryWriteMany([1, 2, 3]), 2);
  assert.deepEqual([reader.tryRead(), reader.missed], [1, 0]);
  for (const missed of [1, 2]) {
    reader.suspend();
    writer.cleanup();
    assert.deepEqual([reader.resume(), reader.missed], [1, missed]);
    writer.write(3);
  }
});

test("the count is exact wherever in a read the writer runs", () => {
  const burst = fc.oneof(
    { weight: 5, arbitrary: fc.constant([]) },
    { weight: 1, arbitrary: fc.array(fc.nat(2), { maxLength: 6 }) },
  );
  const bursts = fc.array(burst, { minLength: 200, maxLength: 200 });
  const property = fc.property(RINGS, bursts, fc.nat(3), (ring, all, most) => {
    const { writer, reader } = ints(ring.capacity, ring);
    const write = counterOf(writer);
    const into = new Int32Array(most);
    const read = () =>
      most ? into.slice(0, reader.tryReadMany(into)) : [reader.tryRead()];
    let steps = 0;
    const interrupt = () =>
      all[steps++]?.forEach((slots) => write(slots % ring.capacity));
    for (let count = 0; steps < all.length;) {
      for (const value of interrupted(interrupt, read)) {
        if (value !== undefined) assert.equal(value, count++ + reader.missed);
      }
    }
  });
  fc.assert(property, QUICK);
});

for (const holeEvery of [Infinity, 5]) {
  const among = holeEvery === Infinity ? "" : ", among holes";
  test(`a reader that loses every race for the oldest message still gets messages${among}`, () => {
    const { writer, reader } = ints(64);
    const write = counterOf(writer);
    let written = 0;
    const flood = () => write(++written % holeEvery === 0 ? 1 : 0);
    while (written < 64) flood();
    let steps = 0;
    const interrupt = (name) => {
      assert.ok(++steps < 50_000, "the reader starves");
      if (name === "compareExchange" || steps % 4 === 0) flood();
    };
    const calls = [
      () => reader.tryRead(),
      (into = new Int32Array(1)) => reader.tryReadMany(into) && into[0],
    ];
    for (const [count, read] of calls.entries()) {
      assert.equal(interrupted(interrupt, read), count + reader.missed);
    }
    const handle = interrupted(interrupt, () => reader.share());
    assert.ok(AreaReader.attach(handle).tryRead() > reader.missed);
  });
}

/** An Area whose positions come round soon, and a function that writes a share of that many messages. */
function wrapping() {
  const capacity = 2 ** 14 + 1;
  const { writer, reader } = ints(capacity);
  const lap = Int32Array.from({ length: capacity }, (_, i) => i);
  const lapsInWrap = 2 ** 32 / new Ring(capacity).lap;
  writer.writeMany(lap);
  function writeWraps(wraps) {
    for (let i = 0; i < wraps * lapsInWrap; i++) writer.writeMany(lap);
    return wraps * lapsInWrap * capacity;
  }
  return { writer, reader, writeWraps };
}

test("a reader that is idle until positions are the same again counts all that it has missed", () => {
  const { writer, reader, writeWraps } = wrapping();
  assert.equal(reader.tryRead(), 0);
  const written = writeWraps(1);
  writer.write(-1);
  assert.deepEqual([reader.tryRead(), reader.missed], [1, written]);
});

test("a batch that stalls until positions no longer compare is thrown away", () => {
  const { reader, writeWraps } = wrapping();
  const into = new Int32Array(3);
  let written;
  const stall = (name) => {
    if (name === "compareExchange") written ??= writeWraps(5 / 8);
  };
  assert.equal(interrupted(stall, () => reader.tryReadMany(into)), 1);
  assert.deepEqual([into[0], reader.missed], [0, written]);
});

test("a reader that joins after 2^32 messages counts from there", () => {
  const { writer, reader } = ints(2);
  const handle = writer.share();
  const { writes } = new AreaCore(Region.attach("Area", handle, handle.kind));
  // Each era stands for 2^28 messages.
  writes.words[writes.at + ERA] += 24;
  const late = reader.share();
  writer.writeMany([1, 2, 3]);
  const joined = AreaReader.attach(late);
  assert.deepEqual([joined.tryRead(), joined.missed], [2, 1]);
});

test("a slow reader gets whole values and an exact count from workers that flood it", () =>
  withWorkers(WORKER, 3, async (group) => {
    for (
      const [writers, options] of [
        [1, { type: "float64", capacity: 7 }],
        [1, { type: "value", capacity: 16, maxBytes: 30_000 }],
        [2, { type: "string", capacity: 4, maxValueBytes: 4000 }],
        [2, { type: "value", capacity: 16, maxBytes: 30_000 }],
      ]
    ) {
      const { writer, reader } = overwriting(options);
      const enough = createLatch();
      const jobOf = (role, end) => (
        { role, input: { handle: end.share(), enough, writers } }
      );
      const jobs = Array.from(
        { length: writers },
        () => jobOf("flood", writer),
      );
      jobs.push(jobOf("check", reader));
      writer.close();
      reader.close();
      const counts = await group.run(jobs);
      assert.equal(counts.pop(), counts.reduce((sum, count) => sum + count));
    }
  }));
