import { test } from "node:test";
import { inspect } from "node:util";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { roundTrip, VALUES } from "../../payload/value/value_fixture.ts";
import { KIB, withHeap } from "../heap_fixture.ts";
import { collectYoung } from "../inspection.ts";

/** Runs `use` with a view of `value`. */
const withView = (value, use) =>
  withHeap(
    {},
    (mutator) =>
      use(mutator.view(mutator.pushRoot(mutator.allocValue(value))), mutator),
  );

/** Compares through the calls that a program would use, and minds which objects are the same. */
function assertShows(view, value, twins = new Map()) {
  if (Object(value) !== value) return assert.equal(view, value);
  if (value instanceof ArrayBuffer) return assert.deepEqual(view, value);
  if (twins.has(value)) return assert.ok(twins.get(value) === view);
  twins.set(value, view);
  const same = (a, b) => assertShows(a, b, twins);
  assert.ok(view instanceof (Object.getPrototypeOf(value).constructor));
  assert.equal(Array.isArray(view), Array.isArray(value));
  assert.deepEqual(Object.keys(view), Object.keys(value));
  for (const key of Object.keys(value)) same(view[key], value[key]);
  if (value instanceof Map || value instanceof Set) {
    assert.equal(view.size, value.size);
    const entries = [...view.entries()];
    [...value.entries()].forEach(([key, item], i) => {
      same(entries[i][0], key);
      assert.ok(view.has(entries[i][0]));
      same(view.get ? view.get(entries[i][0]) : entries[i][1], item);
    });
  } else if (value instanceof Error) {
    for (const key of ["name", "message", "stack", "cause"]) {
      same(view[key], value[key]);
    }
  } else if (ArrayBuffer.isView(value)) {
    for (const key of ["buffer", "byteOffset", "byteLength"]) {
      same(view[key], value[key]);
    }
  } else if (Array.isArray(value)) assert.equal(view.length, value.length);
  else if (value instanceof RegExp) assert.equal(`${view}`, `${value}`);
  else if (Object.getPrototypeOf(value) !== Object.prototype) {
    assert.equal(view.valueOf(), value.valueOf());
  }
}

test("a view shows what a copy holds", () =>
  withHeap({}, (mutator) =>
    fc.assert(
      fc.property(VALUES, fc.nat(13_000), (value, padding) => {
        const padded = ["x".repeat(padding), value];
        assertShows(
          mutator.view(mutator.allocValue(padded)),
          roundTrip(padded),
        );
      }),
      QUICK,
    )));

test("JSON.stringify of a view is that of the value", () =>
  withHeap({}, (mutator) =>
    fc.assert(
      fc.property(fc.jsonValue(), (json) => {
        const value = [
          json,
          new Date(0),
          Object(1),
          Int8Array.of(1),
          new Map(),
          Array(1),
        ];
        const view = mutator.view(mutator.allocValue(value));
        assert.equal(JSON.stringify(view), JSON.stringify(value));
      }),
      QUICK,
    )));

test("objects and arrays work with the language's own operations", () => {
  const value = {
    rows: [{ id: 2 }, { id: 1 }],
    none: undefined,
    7: [[1], [2]],
  };
  return withView(value, (view) => {
    assert.deepEqual({ ...view }, value);
    assert.deepEqual(["none", "toString", "other"].map((key) => key in view), [
      true,
      true,
      false,
    ]);
    const { rows } = view;
    assert.deepEqual(rows.map(({ id }) => id), [2, 1]);
    assert.deepEqual(rows.toSorted((a, b) => a.id - b.id), [{ id: 1 }, {
      id: 2,
    }]);
    assert.equal(rows.indexOf(rows.find(({ id }) => id === 1)), 1);
    assert.deepEqual([view[7].flat(), [0].concat(view[7][0])], [[1, 2], [
      0,
      1,
    ]]);
    for (const key of [2, -1, "01", "1.0", "", "x"]) {
      assert.equal(rows[key], undefined);
    }
  });
});

test("a Map finds its keys as a real one does", () => {
  const keys = [
    0,
    1,
    "1",
    1n,
    NaN,
    1.5,
    2 ** 30,
    2 ** 40,
    "",
    "漢",
    "x".repeat(99),
    null,
    undefined,
    true,
    "true",
  ];
  const [object, date] = [{}, new Date(0)];
  const map = new Map([...keys, object, date].map((key, i) => [key, i]));
  return withView({ map, object, date }, (view, mutator) => {
    const found = [...keys, view.object, view.date].map((key) =>
      view.map.get(key)
    );
    assert.deepEqual(found, [...map.values()]);
    assert.equal(view.map.get(-0), 0);
    const foreign = mutator.view(mutator.allocValue({ map, object })).object;
    for (
      const key of [2, "2", false, {}, object, foreign, Symbol(), () => {}]
    ) {
      assert.equal(view.map.has(key), false);
    }
    const seen = [];
    view.map.forEach((value, _, whole) =>
      seen.push(whole === view.map && value)
    );
    assert.deepEqual(seen, [...map.values()]);
  });
});

test("finding one of many keys reads few words", () => {
  const entries = Array.from({ length: 20_000 }, (_, i) => [`key ${i}`, i]);
  const value = [Object.fromEntries(entries), new Map(entries)];
  return withHeap({ maxBytes: 4096 * KIB }, async (mutator) => {
    const { ValueBody: { prototype } } = await import("./value_body.ts");
    const [object, map] = mutator.view(mutator.allocValue(value));
    const { word } = prototype;
    let reads = 0;
    prototype.word = function (at) {
      reads++;
      return word.call(this, at);
    };
    try {
      for (const [key, i] of entries.slice(-100)) {
        assert.deepEqual([object[key], map.get(key), object[`${key}?`]], [
          i,
          i,
          undefined,
        ]);
      }
    } finally {
      prototype.word = word;
    }
    assert.ok(reads > 300 && reads < 300 * 40, `${reads}`);
  });
});

test("typed arrays are read in place, and their methods work", () => {
  const { buffer } = Uint8Array.from({ length: 32 }, (_, i) => i);
  const value = [
    new Uint16Array(buffer, 2, 3),
    new BigInt64Array(buffer, 8),
    new DataView(buffer, 1),
  ];
  return withView(value, ([shorts, longs, data]) => {
    assert.deepEqual([[...shorts], [...longs]], [[...value[0]], [...value[1]]]);
    assert.deepEqual([shorts.slice(1), shorts.at(-1), shorts[3]], [
      value[0].slice(1),
      value[0][2],
      undefined,
    ]);
    assert.equal(data.getUint16(0), 0x0102);
    for (const offset of [-1, 30]) {
      assert.throws(() => data.getUint16(offset), RangeError);
    }
    shorts.subarray(0).fill(0);
    shorts.forEach((_, i, all) => all[i] = 0);
    for (const { buffer } of [shorts, data]) new Uint8Array(buffer).fill(0);
    assert.deepEqual([shorts.join(), data.getUint8(0)], [value[0].join(), 1]);
  });
});

test("every write throws, and says what to do instead", () => {
  const value = {
    list: [2, 1],
    map: new Map([[1, 2]]),
    set: new Set([1]),
    date: new Date(0),
    bytes: Uint8Array.of(1),
    data: new DataView(new ArrayBuffer(1)),
    error: new Error("x"),
  };
  return withView(value, (view) => {
    const writes = [
      () => view.list = [],
      () => view.added = 1,
      () => delete view.list,
      () => Object.defineProperty(view, "a", {}),
      () => Object.setPrototypeOf(view, null),
      () => Object.freeze(view),
      () => view.list.push(1),
      () => view.list.sort(),
      () => view.list.length = 0,
      () => view.map.set(1, 3),
      () => view.map.clear(),
      () => view.set.add(2),
      () => view.set.delete(1),
      () => view.date.setFullYear(2000),
      () => view.bytes[0] = 2,
      () => view.bytes.fill(0),
      () => view.data.setInt8(0, 1),
      () => view.bytes.set([0]),
    ];
    for (const write of writes) {
      assert.throws(
        write,
        /TypeError: Cannot .*: a view is read-only; change a copy/,
      );
    }
    assert.throws(() => view.error.message = "y", TypeError);
    assertShows(view, roundTrip(value));
  });
});

test("an assertion tells views apart, and a failed one does not walk the heap", () => {
  const makers = [
    (n) => ({ n }),
    (n) => [n],
    (n) => new Map([[1, n]]),
    (n) => new Set([n]),
    (n) => new DataView(Uint8Array.of(n).buffer),
    (n) => new Error(`${n}`),
  ];
  return withView(makers.map((make) => [1, 1, 2].map(make)), (view) => {
    for (const [one, same, other] of view) {
      assert.deepEqual(one, same);
      assert.throws(() => assert.deepEqual(one, other));
      assert.doesNotMatch(inspect(one, { customInspect: false }), /words|seed/);
    }
  });
});

test("typed arrays that share a buffer still do when their view is stored again", () => {
  const { buffer } = new Uint8Array(8);
  return withView(
    [new Uint8Array(buffer), new DataView(buffer, 4)],
    (view, mutator) => {
      const [bytes, data] = mutator.getValue(mutator.allocValue(view));
      assert.ok(bytes.buffer === data.buffer && data.byteOffset === 4);
    },
  );
});

test("a key that collects the value while it is looked up finds nothing of another", () =>
  withHeap({}, (mutator) => {
    const object = {};
    const ref = mutator.allocValue([new Map([[object, "mine"]]), object]);
    const [map, key] = mutator.view(ref);
    assert.deepEqual([
      map.get(mutator.view(ref)[1]),
      map.has(Object.create(key)),
    ], ["mine", false]);
    const sly = new Proxy({}, {
      get: (_, name) => [key[name], mutator.collect()][0],
    });
    assert.throws(() => map.get(sly), /has been collected/);
  }));

test("a view prints as its value does", () => {
  const value = {
    a: [1, { b: 2n }],
    map: new Map([["k", new Set([1])]]),
    date: new Date(0),
    bytes: Uint8Array.of(1),
  };
  value.self = value;
  return withView(value, (view) => {
    const plain = (text) => text.replace(/\s+/g, " ");
    assert.equal(
      plain(inspect(view, { depth: 9 })),
      plain(inspect(value, { depth: 9 })),
    );
  });
});

test("a view is accepted as part of a new value, or of a message", () => {
  const value = {
    map: new Map([[1, { a: 1 }]]),
    set: new Set([[]]),
    date: new Date(1),
    bytes: Uint8Array.of(1),
    data: new DataView(new ArrayBuffer(1)),
    error: new RangeError("x", { cause: 1 }),
  };
  value.map.set("self", value.map);
  return withView(value, (view, mutator) => {
    const expected = roundTrip({ ...value, added: 1 });
    assertShows(roundTrip({ ...view, added: 1 }), expected);
    assertShows(
      mutator.getValue(mutator.allocValue({ ...view, added: 1 })),
      expected,
    );
  });
});

for (
  const [kind, collect] of Object.entries({
    young: collectYoung,
    full: (mutator) => mutator.collect(),
  })
) {
  for (const hasNeighbour of [false, true]) {
    test(`a view that outlives its value in a ${kind} collection throws (neighbour: ${hasNeighbour})`, () =>
      withHeap({}, (mutator) => {
        mutator.collect();
        const make = (n) =>
          mutator.allocValue({
            list: [n, n],
            map: new Map([[1, n]]),
            bytes: Uint8Array.of(n),
          });
        const kept = mutator.pushRoot(hasNeighbour ? make(0) : 0);
        const ref = make(1);
        const view = mutator.view(ref);
        const { list, map, bytes } = view;
        const [iterator, { get }] = [list[Symbol.iterator](), map];
        iterator.next();
        collect(mutator);
        assert.throws(() => mutator.view(ref), /a live value/);
        assert.equal(mutator.pushRoot(make(2)), ref);
        const reads = [
          () => view.list,
          () => list[0],
          () => "list" in view,
          () => Object.keys(view),
          () => iterator.next(),
          () => get(1),
          () => bytes[0],
        ];
        for (const read of reads) {
          assert.throws(read, /its value has been collected/);
        }
        assert.match(inspect(view), /has been collected/);
        if (kept) assert.equal(mutator.view(kept).list[0], 0);
      }));
  }
}

test("a view is good across collections and parking while its value is rooted, until the mutator closes", () =>
  withView({ a: [1] }, async (view, mutator) => {
    collectYoung(mutator);
    mutator.collect();
    await mutator.idle(Promise.resolve());
    assert.equal(view.a[0], 1);
    assert.throws(() => mutator.blocking(() => view.a), /inside blocking/);
    mutator.close();
    assert.throws(() => view.a, /mutator has been closed/);
  }));
