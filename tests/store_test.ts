/** Rings with `maxBytes`, whose values share one store. */
import { test } from "node:test";
import * as fc from "fast-check";
import { Area, AreaReader, AreaWriter, Queue, TimeoutError } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { QUICK } from "../src/harness/property_fixture.ts";
import { TEST_TIMEOUT } from "../src/harness/threads_fixture.ts";

const bytesOf = (length, first = 0) =>
  new Uint8Array(length).map((_, i) => first + i);
const sleep = (ms) => new Promise((go) => setTimeout(go, ms));

/** Each gives two senders and a receiver, with the names of a queue. */
const RINGS = {
  Queue(options) {
    const queue = Queue.create(options);
    return { senders: [queue, Queue.attach(queue.handle)], receiver: queue };
  },
  Area(options) {
    const { writer, reader } = Area.create({ ...options, maxReaders: 1 });
    return {
      senders: [writer, AreaWriter.attach(writer.share())].map((end) => ({
        push: end.write.bind(end),
        tryPush: end.tryWrite.bind(end),
        tryPushMany: end.tryWriteMany.bind(end),
        pushAsync: end.writeAsync.bind(end),
        pushManyAsync: end.writeManyAsync.bind(end),
      })),
      receiver: {
        tryPop: () => reader.tryRead(),
        tryPopMany: (into) => reader.tryReadMany(into),
      },
    };
  },
};

for (const [kind, open] of Object.entries(RINGS)) {
  test(`${kind}: it is full exactly at capacity values, or when the store is`, () => {
    const call = fc.record({
      who: fc.nat(1),
      pops: fc.nat(2),
      lengths: fc.array(fc.oneof(fc.nat(9), fc.nat(100)), {
        minLength: 1,
        maxLength: 4,
      }),
    });
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 9 }),
        fc.integer({ min: 100, max: 400 }),
        fc.array(call, { minLength: 60, maxLength: 80 }),
        (capacity, maxBytes, calls) => {
          const { senders, receiver } = open({
            capacity,
            maxBytes,
            type: "bytes",
          });
          const units = (values) =>
            values.reduce((sum, { length }) => sum + Math.ceil(length / 8), 0);
          const model = [];
          for (const [serial, { who, pops, lengths }] of calls.entries()) {
            const batch = lengths.map((length) => bytesOf(length, serial));
            const before = model.length;
            for (const value of batch) {
              if (
                model.length === capacity ||
                units([...model, value]) > Math.ceil(maxBytes / 8)
              ) break;
              model.push(value);
            }
            const count = batch.length === 1
              ? +senders[who].tryPush(batch[0])
              : senders[who].tryPushMany(batch);
            assert.equal(count, model.length - before);
            if (pops === 1) assert.deepEqual(receiver.tryPop(), model.shift());
            if (pops < 2) continue;
            const into = new Array(3);
            assert.deepEqual(
              into.slice(0, receiver.tryPopMany(into)),
              model.splice(0, 3),
            );
          }
        },
      ),
      QUICK,
    );
  });

  test(`${kind}: a value of half the store fits wherever the last one ended`, () => {
    const maxBytes = 5000;
    const half = maxBytes / 2;
    const text = "é" + "a".repeat(half - 2);
    const VALUES = {
      bytes: [bytesOf(half)],
      string: [text],
      json: [text.slice(0, -2)],
      value: [text, "漢" + "a".repeat(half - 3), bytesOf(half), {
        in: [bytesOf(1100), bytesOf(1301, 7)],
      }],
    };
    for (const [type, values] of Object.entries(VALUES)) {
      const { senders: [sender], receiver } = open({
        capacity: 3,
        maxBytes,
        type,
      });
      for (let i = 0; i < 700; i++) {
        const value = values[i % 7 % values.length];
        assert.ok(
          i % 2 ? sender.tryPush(value) : sender.tryPushMany([value]),
          type,
        );
        const into = [0];
        assert.deepEqual(
          i % 5 ? receiver.tryPop() : receiver.tryPopMany(into) && into[0],
          value,
        );
      }
    }
  });

  test(`${kind}: long strings arrive whole, from a store or from slots, and stay so`, async () => {
    const values = Array.from({ length: 60 }, (_, i) => ({
      ["key".padEnd(i % 7 ? 3 : 4100, "é")]: i,
      text: `${i}`.padEnd(4096 + 13 * i, ["ab", "aé", "漢\udc00"][i % 3]),
    }));
    for (const size of [{ maxBytes: 50_000 }, { maxValueBytes: 30_001 }]) {
      const { senders: [sender], receiver } = open({ capacity: 2, ...size });
      const received = [];
      for (let i = 0; i < values.length; i += 2) {
        await sender.pushManyAsync([values[i]]);
        sender.push(values[i + 1]);
        const into = [0];
        receiver.tryPopMany(into);
        received.push(into[0], receiver.tryPop());
      }
      assert.deepEqual(received, values);
    }
  });

  test(`${kind}: a refusal says which value of a batch is the cause`, async () => {
    const { senders: [sender], receiver } = open({ capacity: 4 });
    for (const send of ["tryPushMany", "pushManyAsync"]) {
      const refuses = (values, cause) =>
        assert.rejects(async () => await sender[send](values), cause);
      await refuses([{ b: 1 }, { b() {} }], /values\[1\]\.b is a function/);
      await refuses([1, 2, undefined], /values\[2\] is undefined/);
    }
    assert.equal(receiver.tryPop(), undefined);
  });

  test(`${kind}: a value larger than the store is refused at once, with its batch`, async () => {
    const { senders: [sender], receiver } = open({
      capacity: 4,
      maxBytes: 2000,
    });
    for (
      const value of [
        "x".repeat(2001),
        "x".repeat(1e6),
        bytesOf(3000).subarray(0, 1),
      ]
    ) {
      const error = {
        name: "RangeError",
        message: /too long.*maxBytes is 2000/,
      };
      assert.throws(() => sender.push(value), error);
      assert.throws(() => sender.tryPushMany([1, value]), error);
      await assert.rejects(sender.pushAsync(value), error);
    }
    assert.equal(receiver.tryPop(), undefined);
  });

  test(`${kind}: small values do not starve a large one, nor large ones a small one`, async () => {
    for (const [waiting, other] of [[500, 8], [8, 496]]) {
      for (const isBatch of [false, true]) {
        const { senders, receiver } = open({
          capacity: 200,
          maxBytes: 992,
          type: "bytes",
        });
        const fill = () => {
          while (senders[1].tryPush(bytesOf(other)));
        };
        fill();
        const value = bytesOf(waiting);
        const pushed = isBatch
          ? senders[0].pushManyAsync([value], TEST_TIMEOUT)
          : senders[0].pushAsync(value, TEST_TIMEOUT);
        let pops = 0;
        do {
          await sleep(0);
          fill();
          assert.ok(++pops < 400, "it was starved");
        } while (receiver.tryPop()?.length !== waiting);
        await pushed;
      }
    }
  });

  test(`${kind}: a write that gives up holds no room back, and one that waits stops nobody`, async () => {
    const { senders, receiver } = open({
      capacity: 4,
      maxBytes: 32,
      type: "bytes",
    });
    senders[0].push(bytesOf(24));
    assert.throws(
      () => senders[0].push(bytesOf(16), { timeoutMs: 5 }),
      TimeoutError,
    );
    await assert.rejects(
      senders[0].pushAsync(bytesOf(16), { timeoutMs: 5 }),
      TimeoutError,
    );
    await assert.rejects(
      senders[0].pushManyAsync([bytesOf(16)], { timeoutMs: 5 }),
      TimeoutError,
    );
    assert.ok(senders[1].tryPush(bytesOf(8)));

    const whole = senders[0].pushAsync(bytesOf(32), TEST_TIMEOUT);
    await sleep(5);
    receiver.tryPopMany(new Array(2));
    // This thread is busy, so the write that waits cannot go on.
    for (let i = 0; i < 10; i++) {
      senders[1].push(bytesOf(8), TEST_TIMEOUT);
      assert.equal(receiver.tryPop().length, 8);
    }
    await whole;
  });

  test(`${kind}: a blocking write does not wait for an async one of its own thread`, async () => {
    for (const who of [0, 1]) {
      const { senders, receiver } = open({ capacity: 2, maxBytes: 64 });
      senders[0].tryPushMany([1, 2]);
      const last = senders[0].pushAsync(4, TEST_TIMEOUT);
      await sleep(5);
      const values = [receiver.tryPop()];
      senders[who].push(3, TEST_TIMEOUT);
      values.push(receiver.tryPop(), receiver.tryPop());
      await last;
      assert.deepEqual([...values, receiver.tryPop()], [1, 2, 3, 4]);
    }
  });

  test(`${kind}: an async write sends the value as it was at the call`, async () => {
    const { senders: [sender], receiver } = open({ capacity: 1 });
    const value = { n: 0, body: new Uint8Array(2000) };
    const writes = [1, 2, 3].map((n) => {
      value.n = value.body[1999] = n;
      return n < 3 ? sender.pushAsync(value) : sender.pushManyAsync([value]);
    });
    for (const [i, write] of writes.entries()) {
      await write;
      const { n, body } = receiver.tryPop();
      assert.deepEqual([n, body[1999]], [i + 1, i + 1]);
    }
  });
}

test("a ring takes maxBytes, 16 bytes a slot, and a fixed part", () => {
  for (
    const size of [
      Queue.byteLength,
      (options) => Area.byteLength({ ...options, maxReaders: 1 }),
    ]
  ) {
    const base = size({ capacity: 32, maxBytes: 128 });
    assert.equal(
      size({ capacity: 32 + 64_000, maxBytes: 128 + 2 ** 20 }) - base,
      16 * 64_000 + 2 ** 20,
    );
    assert.equal(size({ capacity: 32 }) - base, 4 * 2 ** 20 - 128);
  }
});

test("a reader that joins late, or has missed messages, decodes all that it gets", () => {
  const dropped = [];
  const onDrop = (value) => dropped.push(value);
  const { writer, reader } = Area.create({
    capacity: 4,
    maxBytes: 300,
    maxReaders: 2,
    onDrop,
  });
  const messages = Array.from(
    { length: 50 },
    (_, i) => ({ [`key${i % 7}`]: i }),
  );
  reader.suspend();
  for (const message of messages) writer.write(message, TEST_TIMEOUT);
  const late = AreaReader.attach(reader.share(), { onDrop });
  const missed = reader.resume();
  writer.close();
  assert.ok(missed > 40 && missed < 50);
  assert.deepEqual([...reader], messages.slice(missed));
  assert.deepEqual([...late], messages.slice(missed));
  reader.close();
  late.close();
  assert.deepEqual(dropped, messages);
});

test("an Area with a store refuses reservations and slices, and says what to use", async () => {
  const { writer, reader } = Area.create({ capacity: 4, maxReaders: 1 });
  const remedy = /no fixed place; use \w+Many, or create it with maxValueBytes/;
  assert.throws(() => writer.tryReserve(1), remedy);
  assert.throws(() => writer.reserveUpTo(1), remedy);
  await assert.rejects(writer.reserveAsync(1), remedy);
  assert.throws(() => reader.slice(), remedy);
  writer.write(null);
  assert.equal(reader.read(), null);
});

test("an end that is given up while its write waits holds no room back, from that moment", async () => {
  const options = { capacity: 4, maxBytes: 32, type: "bytes" };
  const queue = Queue.create(options);
  const other = Queue.attach(queue.handle);
  const { writer } = Area.create({ ...options, maxReaders: 1 });
  const second = AreaWriter.attach(writer.share());
  other.push(bytesOf(24));
  second.write(bytesOf(24));
  const writes = Promise.allSettled([
    other.pushAsync(bytesOf(16)),
    second.writeAsync(bytesOf(16)),
  ]);
  await sleep(5);
  const tryBoth =
    () => [queue.tryPush(bytesOf(8)), writer.tryWrite(bytesOf(8))];
  assert.deepEqual(tryBoth(), [false, false]);
  other[Symbol.dispose]();
  second.close();
  assert.deepEqual(tryBoth(), [true, true]);
  await writes;
});

test("the writes of onDrop leave room to the write that has called it", async () => {
  let isRefilling = true;
  const { writer, reader } = Area.create({
    capacity: 100,
    maxBytes: 256,
    maxReaders: 1,
    type: "bytes",
    onDrop() {
      while (isRefilling && writer.tryWrite(bytesOf(8)));
    },
  });
  while (writer.tryWrite(bytesOf(8)));
  const written = writer.writeAsync(bytesOf(64), TEST_TIMEOUT);
  for (let reads = 0; reader.tryRead()?.length !== 64; reads++) {
    assert.ok(reads < 200, "it was starved");
    await sleep(0);
  }
  isRefilling = false;
  await written;
});

test("an array that grows in the middle of a write overwrites no other value", () => {
  const queue = Queue.create({ capacity: 4, maxBytes: 32, type: "bytes" });
  queue.push(bytesOf(24));
  const buffer = new SharedArrayBuffer(8, { maxByteLength: 32 });
  const { compareExchange } = Atomics;
  Atomics.compareExchange = (
    ...args
  ) => (buffer.grow(32), compareExchange(...args));
  try {
    assert.equal(queue.tryPushMany([new Uint8Array(buffer)]), 1);
  } finally {
    Atomics.compareExchange = compareExchange;
  }
  assert.deepEqual([queue.pop(), queue.pop()], [
    bytesOf(24),
    new Uint8Array(8),
  ]);
});
