import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { assertSameGraph } from "../../payload/value/value_fixture.ts";
import { roundTrip, VALUES } from "../../payload/value/value_fixture.ts";
import { OutOfMemoryError } from "../errors.ts";
import { KIB, MIB, withHeap } from "../heap_fixture.ts";

for (const options of [{}, { checked: true, collectOnAlloc: true }]) {
  test(`a value comes out as it does of a queue, with ${JSON.stringify(options)}`, () =>
    withHeap(options, (mutator) =>
      fc.assert(
        fc.property(VALUES, fc.nat(13_000), (value, padding) => {
          // The padding moves the rest across the end of a chunk.
          const padded = ["x".repeat(padding), value];
          const copy = mutator.getValue(mutator.allocValue(padded));
          assertSameGraph(copy, roundTrip(padded));
        }),
        QUICK,
      )));
}

test("a primitive is a whole value, and so is a long text of any script", () =>
  withHeap({}, (mutator) => {
    const texts = ["é", "漢", "\ud800"].map((unit) => unit.repeat(70_000));
    for (const value of [null, false, -0, NaN, 2 ** 30, -5n, "", ...texts]) {
      const ref = mutator.allocValue(value);
      assert.equal(mutator.getValue(ref), value);
      assert.equal(mutator.view(ref), value);
    }
  }));

test("many objects of one shape keep their links, to themselves too", () =>
  withHeap({}, (mutator) => {
    const rows = Array.from({ length: 900 }, (_, id) => ({ id, link: null }));
    rows.forEach((row, i) => row.link = [row, rows[i >> 1], null, rows][i % 4]);
    assertSameGraph(mutator.getValue(mutator.allocValue(rows)), rows);
  }));

const LINKS = {
  object: [(next) => ({ next }), (at) => at.next],
  array: [(next) => [next], (at) => at[0]],
  "sparse array": [(next) => Object.assign([], { next }), (at) => at.next],
  map: [(next) => new Map([[0, next]]), (at) => at.get(0)],
  set: [(next) => new Set([next]), (at) => [...at][0]],
  error: [
    (cause) => Object.assign(new Error("", { cause }), { stack: "" }),
    (at) => at.cause,
  ],
};

for (const [name, [wrap, unwrap]] of Object.entries(LINKS)) {
  test(`a chain of ${name}s far deeper than the stack is stored, copied and viewed`, () =>
    withHeap({ maxBytes: 8 * MIB }, (mutator) => {
      const DEPTH = 20_000;
      let value = "end";
      for (let i = 0; i < DEPTH; i++) value = wrap(value);
      const ref = mutator.allocValue(value);
      for (let at of [mutator.getValue(ref), mutator.view(ref)]) {
        for (let i = 0; i < DEPTH; i++) at = unwrap(at);
        assert.equal(at, "end");
      }
    }));
}

test("a refusal gives the path, and nothing is allocated", () =>
  withHeap({}, (mutator) => {
    const refuses = (value, cause) =>
      assert.throws(
        () => mutator.allocValue(value),
        (error) =>
          error instanceof TypeError &&
          error.message.startsWith(`Cannot store the value: ${cause}`),
      );
    const run = () => {};
    refuses(undefined, "value is undefined");
    refuses(Symbol(), "value is a symbol");
    refuses({ a: {}, items: [1, { run }] }, "value.items[1].run is a function");
    refuses(
      new Map([["k", [new WeakMap()]]]),
      'value.get("k")[0] is an instance of WeakMap',
    );
    refuses([new Set([1, { run }])], "value[0].values()[1].run is");
    refuses(new Error("", { cause: { run } }), "value.cause.run is");
    refuses(Object.assign([], { "a b": { run } }), 'value["a b"].run is');
    refuses(
      [[new Uint8Array(new SharedArrayBuffer(1))]],
      "value[0][0] is a view of a Shared",
    );
    let deep = { run };
    for (let i = 0; i < 5000; i++) deep = { next: deep };
    refuses(deep, "value….next.next");
    assert.equal(
      mutator.tryAlloc(0, mutator.collect().freeBytes - 8) > 0,
      true,
    );
  }));

test("each getter runs once, and may itself store a value", () =>
  withHeap({ collectOnAlloc: true, checked: true }, (mutator) => {
    let runs = 0;
    const value = {
      a: "before",
      get b() {
        return [++runs, mutator.getValue(mutator.allocValue({ a: "inner" }))];
      },
    };
    assert.deepEqual(
      mutator.getValue(mutator.allocValue([value, value])),
      Array(2).fill({ a: "before", b: [1, { a: "inner" }] }),
    );
  }));

test("a value needs no free pages in a row, and one that cannot fit leaves the heap usable", () =>
  withHeap({ maxBytes: 480 * KIB }, (mutator, heap) => {
    for (let page = 0; page < 40; page++) {
      const ref = mutator.alloc(0, 12_000);
      if (page % 2 === 0) mutator.pushRoot(ref);
    }
    for (const length of [MIB, 300 * KIB]) {
      assert.throws(
        () => mutator.allocValue("x".repeat(length)),
        (error) =>
          error instanceof OutOfMemoryError && /allocValue/.test(error.message),
      );
    }
    const bytes = new Uint8Array(200 * KIB).map((_, i) => i % 251);
    assert.deepEqual(mutator.getValue(mutator.allocValue(bytes)), bytes);
    assert.equal(mutator.collect().liveBytes, heap.maxBytes / 2);
  }));

test("no other call reaches into a value, and no other object passes for one", () =>
  withHeap({}, (mutator) => {
    const ref = mutator.pushRoot(mutator.allocValue({ a: 1 }));
    assert.deepEqual([mutator.refCount(ref), mutator.byteCount(ref)], [0, 0]);
    assert.throws(
      () => mutator.getRef(ref, 0),
      /below the object's 0 references/,
    );
    assert.throws(() => mutator.setRef(ref, 0, 0), RangeError);
    assert.throws(() => mutator.setInt32(ref, 0, 1), RangeError);
    assert.throws(() => mutator.deref(ref), TypeError);
    for (const method of ["getValue", "view"]) {
      for (
        const other of [mutator.allocString("text"), mutator.allocWeak(ref)]
      ) {
        assert.throws(
          () => mutator[method](other),
          /value that allocValue made/,
        );
      }
      assert.throws(() => mutator[method](0), /must not be null/);
      assert.throws(() => mutator[method]({}), /a reference is a number/);
    }
  }));

test("values survive a parallel marking", () =>
  withHeap(
    { maxBytes: 4 * MIB, marking: "parallel" },
    async (mutator, heap) => {
      const pool = await heap.startSweepers({
        count: 2,
        stallTimeoutMs: 60_000,
      });
      const table = mutator.pushRoot(mutator.alloc(5000, 0));
      for (let i = 0; i < 5000; i++) {
        mutator.setRef(table, i, mutator.allocValue([i]));
      }
      assert.equal(mutator.collect().liveObjects, 10_001);
      await pool.close();
    },
  ));
