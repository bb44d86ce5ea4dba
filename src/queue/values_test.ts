import { test } from "node:test";
import { Queue } from "./queue.ts";
import { assert } from "../harness/assert_fixture.ts";

const cycle = {};
cycle.self = cycle;
let deep = [];
for (let i = 0; i < 600; i++) deep = [deep];

const REFUSED = {
  int32: [
    [2 ** 31, /whole number/],
    [0.5, /received 0.5/],
    [-0, /received -0/],
    [NaN, /NaN/],
    ["1", /received "1"/],
    [1n, /received 1n/],
  ],
  uint32: [[-1, /from 0/], [2 ** 32, /4294967296/], [null, /null/]],
  float64: [["1", /must be a number/], [undefined, /undefined/]],
  bigint64: [[2n ** 63n, /must be a bigint from/], [1, /received 1$/]],
  bytes: [[new Uint8Array(17), /17 bytes, maxValueBytes is 16/], [
    [1],
    /Uint8Array/,
  ], [new Int8Array(1), /Int8Array/]],
  string: [["x".repeat(17), /17 bytes/], ["é".repeat(9), /18 bytes/], [
    "\ud800",
    /lone surrogate/,
  ], [1, /must be a string/]],
  json: [
    ["x".repeat(15), /17 bytes/],
    [undefined, /value is undefined/],
    [{ a: [NaN] }, /value\.a\[0\] is NaN/],
    [{ a: undefined }, /value\.a is undefined/],
    [[-0], /is -0/],
    [1n, /is 1n/],
    [new Date(0), /Date/],
    [new Map(), /Map/],
    [new Array(2), /holes/],
    [{ [Symbol()]: 1 }, /symbol key/],
    [{ toJSON: () => 1 }, /a function/],
    [cycle, /cycle/],
    [deep, /nested/],
  ],
};
const GOOD = { bigint64: 1n, bytes: new Uint8Array(16), string: "é".repeat(8) };

for (const [type, cases] of Object.entries(REFUSED)) {
  test(`${type}: a value that would change is refused, with its whole batch`, async () => {
    const sized = ["bytes", "string", "json"].includes(type);
    const queue = Queue.create({
      capacity: 2,
      type,
      maxValueBytes: sized ? 16 : undefined,
    });
    const good = GOOD[type] ?? 1;
    for (const [value, cause] of cases) {
      assert.throws(() => queue.tryPush(value), cause);
      assert.throws(() => queue.push(value), cause);
      assert.throws(() => queue.pushMany([good, value]), cause);
      await assert.rejects(queue.pushAsync(value), cause);
    }
    assert.equal(queue.tryPushMany([good, good]), 2);
    queue.close();
    assert.deepEqual([...queue], [good, good]);
  });
}

test("a batch of another typed array is checked value by value", () => {
  const queue = Queue.create({ capacity: 4, type: "int32" });
  assert.throws(() => queue.pushMany(Uint32Array.of(1, 2 ** 31)), RangeError);
  queue.pushMany(Float64Array.of(1, 2));
  assert.equal(queue.size, 2);
});

test("a target that could change a value is refused", () => {
  const queue = Queue.create({ capacity: 4, type: "int32" });
  queue.push(-1);
  assert.throws(() => queue.tryPopMany(new Uint32Array(1)), /Int32Array/);
  assert.throws(() => queue.popMany(Object.freeze([0])), /unfrozen/);
  assert.throws(() => queue.popMany([]), /needs a length/);
  assert.equal(queue.pop(), -1);
});

test("typed batches of every length cross the end of the ring whole", () => {
  const arrays = {
    int32: Int32Array,
    uint32: Uint32Array,
    float64: Float64Array,
    bigint64: BigInt64Array,
  };
  for (const [type, Typed] of Object.entries(arrays)) {
    const queue = Queue.create({ capacity: 331, type });
    const make = type === "bigint64" ? BigInt : Number;
    for (let length = 1; length <= 331; length++) {
      const batch = Typed.from({ length }, (_, i) => make(length * 1000 + i));
      const into = new Typed(length + 1);
      queue.pushMany(batch);
      assert.equal(queue.popMany(into), length);
      assert.deepEqual(into, Typed.of(...batch, make(0)));
    }
  }
});

test("bytes are copied on the way in and on the way out", async () => {
  const queue = Queue.create({ capacity: 1, type: "bytes", maxValueBytes: 1 });
  const bytes = Uint8Array.of(1);
  queue.push(bytes);
  bytes[0] = 2;
  const pending = queue.pushAsync(bytes);
  bytes[0] = 3;
  const first = queue.pop();
  await pending;
  assert.deepEqual([first, queue.pop()], [Uint8Array.of(1), Uint8Array.of(2)]);
  assert.ok(first.buffer instanceof ArrayBuffer);
});

test("text that waits for room outlasts other calls", async () => {
  const queue = Queue.create({ capacity: 1, type: "string", maxValueBytes: 8 });
  const pushes = ["one", "two", "three"].map((text) => queue.pushAsync(text));
  for (const text of ["one", "two", "three"]) {
    assert.equal(await queue.popAsync(), text);
  }
  await Promise.all(pushes);
});

test("text of any size comes out as it went in", () => {
  const queue = Queue.create({
    capacity: 3,
    type: "string",
    maxValueBytes: 1e6,
  });
  for (
    const length of [
      0,
      1,
      85,
      86,
      256,
      257,
      5_000,
      21_845,
      21_846,
      65_537,
      200_000,
    ]
  ) {
    const texts = ["a", "€", "😀"].map((unit) => unit.repeat(length));
    queue.pushMany(texts);
    assert.deepEqual([queue.pop(), queue.pop(), queue.pop()], texts);
  }
});

test("bad options are refused with the rule and the value", () => {
  const refuses = (options, cause) =>
    assert.throws(
      () => Queue.create({ capacity: 1, type: "int32", ...options }),
      cause,
    );
  assert.throws(() => Queue.create(), /options must be an object/);
  for (const capacity of [0, 1.5, "4", 2 ** 26 + 1]) {
    refuses({ capacity }, /capacity must be a whole number from 1 to 67108864/);
  }
  refuses({ type: "int8" }, /one of int32, .*received "int8"/);
  refuses({ type: "string", maxValueBytes: 0 }, /maxValueBytes must be/);
  for (const maxBytes of [0, null, 1.5, 2 ** 30 + 1]) {
    refuses({ type: undefined, maxBytes }, /maxBytes must be a whole number/);
  }
  refuses({ type: "int32", maxBytes: 8 }, /maxBytes does not apply to int32/);
  refuses({ type: "json", maxBytes: 8, maxValueBytes: 8 }, /give only one/);
  refuses({ maxValueBytes: 4 }, /does not apply to int32/);
  refuses(
    { type: "bytes", capacity: 2 ** 20, maxValueBytes: 2 ** 20 },
    /at most 1073741824/,
  );
});

test("a detached array is refused, and the queue goes on", () => {
  const queue = Queue.create({ capacity: 1, type: "bytes", maxValueBytes: 4 });
  const bytes = new Uint8Array(4);
  bytes.buffer.transfer();
  assert.throws(() => queue.tryPush(bytes), /buffer is detached/);
  queue.push(new Uint8Array(0));
  assert.deepEqual(queue.tryPop(), new Uint8Array(0));
});

test("a caller's getters and traps cannot change a value or wedge the queue", () => {
  const queue = Queue.create({ capacity: 1, type: "int32" });
  let reads = 0;
  queue.pushMany({
    length: 1,
    get 0() {
      return 2 + reads++ / 2;
    },
  });
  assert.deepEqual([queue.tryPop(), reads], [2, 1]);
  assert.throws(() => queue.tryPushMany({ length: -1 }), /must be an array/);
  queue.push(3);
  const trap = new Proxy([0], { set: () => assert.fail("planted") });
  assert.throws(() => queue.tryPopMany(trap), /planted/);
  assert.equal(queue.tryPush(4), true);
});
