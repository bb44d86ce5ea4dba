/** Getters, subclasses and proxies that throw, lie, or call back into the same primitive. */
import { test } from "node:test";
import { Area, Queue } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";

const CAPACITY = 256;

const RINGS = {
  Queue(options) {
    const queue = Queue.create({ capacity: CAPACITY, ...options });
    return {
      put: (value) => queue.push(value),
      putMany: (values) => queue.pushMany(values),
      take: () => queue.tryPop(),
      takeMany: (into) => queue.tryPopMany(into),
    };
  },
  Area(options) {
    const { writer, reader } = Area.create({
      capacity: CAPACITY,
      maxReaders: 1,
      ...options,
    });
    return {
      put: (value) => writer.write(value),
      putMany: (values) => writer.writeMany(values),
      take: () => reader.tryRead(),
      takeMany: (into) => reader.tryReadMany(into),
    };
  },
};

function drain({ take }) {
  const values = [];
  for (let value; (value = take()) !== undefined;) values.push(value);
  return values;
}

/** Arrays of `Class` that hold `values`, and count as a fault any use of their own members. */
function trapped(Class, values) {
  const trap = { get: () => assert.fail("the caller's code ran") };
  const traps = { length: trap, set: trap, subarray: trap, slice: trap };
  class Subclass extends Class {}
  Object.defineProperties(Subclass.prototype, traps);
  return [
    new Subclass(values),
    Object.defineProperties(new Class(values), traps),
  ];
}

const COUNTING = Array.from({ length: 128 }, (_, i) => i);

for (const [kind, open] of Object.entries(RINGS)) {
  test(`${kind}: no member of a typed array's subclass runs`, () => {
    const bytes = open({ type: "bytes", maxValueBytes: 3 });
    for (const value of trapped(Uint8Array, [1, 2, 3])) {
      bytes.put(value);
      bytes.putMany([value]);
      assert.deepEqual(drain(bytes), [
        Uint8Array.of(1, 2, 3),
        Uint8Array.of(1, 2, 3),
      ]);
    }
    const numbers = open({ type: "int32" });
    const targets = trapped(Int32Array, COUNTING.length);
    for (const [i, batch] of trapped(Int32Array, COUNTING).entries()) {
      numbers.putMany(batch);
      assert.equal(numbers.takeMany(targets[i]), COUNTING.length);
      assert.deepEqual([...targets[i]], COUNTING);
    }
  });

  test(`${kind}: a getter that sends a value of its own comes before the value that has it`, () => {
    const ring = open({ type: "json", maxValueBytes: 32 });
    const outer = {
      get key() {
        ring.put("inner");
        return "outer";
      },
    };
    ring.put(outer);
    ring.putMany(["first", outer]);
    assert.match(
      JSON.stringify(drain(ring)),
      /^\[("inner",)+{"key":"outer"},("inner",)+"first",{"key":"outer"}\]$/,
    );
  });

  test(`${kind}: a target whose setter sends values leaves the batch whole`, () => {
    const ring = open({ type: "string", maxValueBytes: 8 });
    ring.putMany(["a", "b"]);
    const got = ["", ""];
    const into = new Proxy(got, {
      set(target, key, value) {
        ring.put(value.toUpperCase());
        return Reflect.set(target, key, value);
      },
    });
    assert.equal(ring.takeMany(into), 2);
    assert.deepEqual([got, drain(ring)], [["a", "b"], ["A", "B"]]);
  });
}

test("a target whose setter pops gets each value once", () => {
  const ring = RINGS.Queue({ type: "string", maxValueBytes: 8 });
  ring.putMany(["a", "b", "c", "d"]);
  const got = [];
  const into = new Proxy(["", ""], {
    set: (_, __, value) => got.push(value, ring.take()) > 0,
  });
  assert.equal(ring.takeMany(into), 2);
  assert.deepEqual(got, ["a", "c", "b", "d"]);
});

test("a target whose setter reads is refused, and the reader loses nothing", () => {
  const ring = RINGS.Area({ type: "int32" });
  ring.putMany([1, 2, 3]);
  const into = new Proxy([0, 0], { set: () => ring.take() });
  assert.throws(
    () => ring.takeMany(into),
    /in the middle of filling the target/,
  );
  assert.deepEqual(drain(ring), [1, 2, 3]);
});

test("a getter that abandons its own reservation writes into nobody's slot", () => {
  const { writer, reader } = Area.create({
    capacity: 2,
    maxReaders: 1,
    type: "json",
    maxValueBytes: 32,
  });
  const slots = writer.reserve(1);
  const value = {
    get key() {
      slots[Symbol.dispose]();
      if (reader.lag === 0) writer.write("next");
      return 1;
    },
  };
  assert.throws(() => slots.set(0, value), /it has been abandoned/);
  assert.equal(reader.tryRead(), "next");
});
