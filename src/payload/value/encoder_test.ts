import { test } from "node:test";
import vm from "node:vm";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { encodeValue } from "./encoder.ts";
import { MAX_DEPTH } from "./format.ts";
import {
  assertSameGraph,
  messageOf,
  roundTrip,
  VALUES,
} from "./value_fixture.ts";

/** Enough for the decoder to compile a function for each shape. */
const OFTEN = 300;

const assertClones = (value) =>
  assertSameGraph(roundTrip(value), structuredClone(value));

test("any value comes out as structuredClone gives it", () => {
  fc.assert(fc.property(VALUES, assertClones), { ...QUICK, numRuns: 1000 });
});

test("a shape that comes often gives the same as at first", () => {
  fc.assert(
    fc.property(VALUES, (value) => {
      for (let i = 0; i < OFTEN; i++) roundTrip(value);
      assertClones(value);
    }),
    { ...QUICK, numRuns: 40 },
  );
});

test("no key is code, runs a setter or sets a prototype", () => {
  const keys = [
    "__proto__",
    "trap",
    '"]: globalThis.ran = 1, ["',
    "\n",
    "*/",
    "k0",
  ];
  const value = Object.fromEntries(keys.map((key) => [key, { polluted: 1 }]));
  Object.defineProperty(Object.prototype, "trap", {
    set: () => assert.fail("a setter ran"),
    configurable: true,
  });
  try {
    for (let i = 0; i < OFTEN; i++) assertSameGraph(roundTrip(value), value);
  } finally {
    delete Object.prototype.trap;
  }
  assert.equal(globalThis.ran, undefined);
});

test("inherited, hidden and symbol keys stay behind, and each getter runs once, in order", () => {
  const calls = [];
  const logged = (name, value) => ({
    get: () => (calls.push(name), value),
    enumerable: true,
  });
  const inner = Object.create({ inherited: 1 }, {
    b: logged("b", 2),
    hidden: { value: 3 },
    [Symbol()]: logged("symbol"),
  });
  const value = Object.defineProperties({}, {
    a: logged("a", inner),
    again: logged("again", inner),
    list: logged("list", Object.defineProperty([], 0, logged("0", 4))),
  });
  assert.deepEqual(roundTrip(value), {
    a: { b: 2 },
    again: { b: 2 },
    list: [4],
  });
  assert.deepEqual(calls, ["a", "b", "again", "list", "0"]);
});

test("a getter may delete a later key, throw, or send a value itself", () => {
  assert.deepEqual(
    roundTrip({
      get a() {
        return delete this.b;
      },
      b: 1,
      c: 2,
    }),
    { a: true, c: 2 },
  );
  const error = new Error("from a getter");
  assert.throws(() =>
    messageOf([{
      get a() {
        throw error;
      },
    }]), (thrown) => thrown === error);
  const row = { id: 1 };
  assert.deepEqual(
    roundTrip([row, {
      get id() {
        return roundTrip([{ other: 0 }, row]);
      },
    }, { id: 2 }]),
    [row, { id: [{ other: 0 }, row] }, { id: 2 }],
  );
});

test("arrays keep their holes and names, even as many of one as of the other", () => {
  const far = [];
  far[2 ** 32 - 2] = 1;
  for (
    const array of [
      Object.assign(new Array(1), { name: 1 }),
      Object.assign(new Array(50).fill(0, 1), { name: 1 }),
      Object.assign(new Array(50).fill(0), { name: "... 50 more items ]" }),
      new Array(50).fill(0, 1),
      new Array(1100).fill(0, 1),
      Object.assign(new Array(1100).fill(0, 1), { name: 1 }),
      Object.assign(new Array(1100).fill(0), { name: 1 }),
      /(?<b>b)/.exec("abc"),
      new Array(3e6),
      far,
    ]
  ) assertClones(array);
});

test("a hidden element is a hole, and moves no other", () => {
  const array = Object.assign([0, 1, 2, 3, 4, 5, 6, 7], { name: 8 });
  Object.defineProperty(array, 0, { enumerable: false });
  assert.deepEqual(Object.entries(roundTrip(array)), Object.entries(array));
});

test("an error keeps its kind, message, stack and cause, and nothing else", () => {
  class HttpError extends TypeError {
    status = 404;
  }
  const error = new HttpError("no page", { cause: { code: 7 } });
  error.cause.error = error;
  const copy = roundTrip(error);
  assert.equal(Object.getPrototypeOf(copy), TypeError.prototype);
  assert.deepEqual([
    copy.message,
    copy.stack,
    Object.keys(copy),
    copy.cause.code,
  ], ["no page", error.stack, [], 7]);
  assert.ok(copy.cause.error === copy);
  assert.ok(!("cause" in roundTrip(new Error())));
  assert.ok(!Object.hasOwn(roundTrip(new Error()), "message"));
  assert.ok("cause" in roundTrip(new Error("", { cause: undefined })));
  for (
    const other of [
      new AggregateError([], "all"),
      Object.assign(new RangeError("x"), { name: "Mine" }),
    ]
  ) {
    assert.equal(Object.getPrototypeOf(roundTrip(other)), Error.prototype);
  }
});

test("an error has no property that points into the library", () => {
  const names = Object.getOwnPropertyNames(roundTrip(new Error("x")));
  assert.deepEqual(names.sort(), ["message", "stack"]);
});

test("what only looks like an error, or like a class of the platform, is an object", () => {
  function Failure() {
    this.code = 1;
  }
  Failure.prototype = Object.create(Error.prototype);
  Failure.prototype[Symbol.toStringTag] = "Failure";
  globalThis.Money = class Money {
    cents = 1;
    get [Symbol.toStringTag]() {
      return "Money";
    }
  };
  try {
    assertClones([new Failure(), new globalThis.Money()]);
  } finally {
    delete globalThis.Money;
  }
});

test("the error of a failed import is copied or refused, as by structuredClone", async () => {
  const error = await import(["./missing", "ts"].join(".")).catch((e) => e);
  if (Error.isError(error)) {
    assert.equal(roundTrip(error).message, error.message);
  } else assert.throws(() => messageOf(error), /cannot be copied/);
});

test("a long array keeps the names that its proxy shows, and its tag is not read", () => {
  const long = () => new Array(1100).fill(0);
  const shown = Object.assign(long(), { name: 1 });
  const proxy = new Proxy(long(), {
    ownKeys: () => Reflect.ownKeys(shown),
    getOwnPropertyDescriptor: (_, key) =>
      Reflect.getOwnPropertyDescriptor(shown, key),
    get: (_, key) => shown[key],
  });
  assert.deepEqual(roundTrip(proxy), shown);
  assertClones(Object.defineProperty(long(), Symbol.toStringTag, {
    get: () => assert.fail("the tag was needed"),
  }));
});

test("a Uint8Array keeps its buffer, whether it covers all of that or not", () => {
  for (const size of [0, 16, 2000]) {
    const bytes = new Uint8Array(size).map((_, i) => i);
    assertClones([bytes, bytes.slice()]);
    assertClones([bytes, bytes.buffer]);
    assertClones(bytes.subarray(0, size / 2));
    assertClones(bytes.subarray(size / 2));
    const growing = new ArrayBuffer(size, { maxByteLength: 4000 });
    assert.ok(roundTrip(new Uint8Array(growing, 0, size)).buffer.resizable);
  }
});

test("a view of a WebAssembly memory that can grow keeps its length", () => {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 2 });
  const view = new Uint8Array(memory.toResizableBuffer()).fill(7);
  const copy = roundTrip(view);
  assert.deepEqual([copy.length, copy.at(-1)], [2 ** 16, 7]);
  assert.equal(view.length, 2 ** 16);
});

test("views share their buffer, and follow a resizable one if they did", () => {
  for (const maxByteLength of [16, 32]) {
    const buffer = new ArrayBuffer(16, { maxByteLength });
    new Uint8Array(buffer).fill(9);
    const views = [
      new Int32Array(buffer, 4),
      new Int32Array(buffer, 4, 3),
      new DataView(buffer),
      new Uint8Array(buffer, 0, 2),
    ];
    const copies = roundTrip(views);
    assertSameGraph(copies, views);
    assert.deepEqual([...new Uint8Array(buffer)], Array(16).fill(9));
    copies[0].buffer.resize(12);
    assert.deepEqual(copies.map((view) => view.byteLength), [8, 0, 12, 2]);
  }
});

test("subclasses, look-alikes and the objects of another realm come out as this realm's", () => {
  class Tagged {
    x = 1;
    get [Symbol.toStringTag]() {
      return "Map";
    }
  }
  class Sneaky extends Map {
    forEach() {}
  }
  const { Date: Named } = {
    Date: class Date {
      x = 1;
    },
  };
  const fakes = [Map, Date, Error, RegExp, ArrayBuffer].map((Class) =>
    Object.create(Class.prototype)
  );
  assertSameGraph(
    roundTrip([new Tagged(), new Sneaky([[1, 2]]), new Named(), ...fakes]),
    [{ x: 1 }, new Map([[1, 2]]), { x: 1 }, {}, {}, {}, {}, {}],
  );
  const source =
    "[{ a: [1] }, new Date(5), /x/g, new Map([[1, new Set([2])]]), Int16Array.of(3), Object(1n), new ArrayBuffer(2)]";
  assertSameGraph(
    roundTrip(vm.runInNewContext(source)),
    vm.runInThisContext(source),
  );
  assert.ok(
    roundTrip(vm.runInNewContext("new RangeError('x')")) instanceof RangeError,
  );
});

test("what cannot be copied is refused, with the path to it", () => {
  const shared = new SharedArrayBuffer(8);
  const gone = new Uint8Array(8);
  gone.buffer.transfer();
  const { port1 } = new MessageChannel();
  port1.close();
  const platform = [
    new URL("file:///"),
    new Headers(),
    new Blob([]),
    new AbortController().signal,
    new (class extends EventTarget {})(),
    new TextEncoder(),
    new ReadableStream(),
    new DOMException("x"),
    port1,
    Promise.resolve(),
    new WeakMap(),
    new WeakRef({}),
    (function* () {})(),
    [].values(),
    new Intl.Collator(),
    Object(Symbol()),
  ];
  for (
    const [value, cause] of [
      [undefined, /value is undefined/],
      [() => {}, /value is a function/],
      [{ a: [0, { "b c": Symbol() }] }, /value\.a\[1\]\["b c"\] is a symbol/],
      [
        new Map([["k", new Set([1, () => {}])]]),
        /value\.get\("k"\)\.values\(\)\[1\] is a function/,
      ],
      [new Map([[() => {}, 1]]), /value\.keys\(\)\[0\] is a function/],
      [
        new Error("x", { cause: { run() {} } }),
        /value\.cause\.run is a function/,
      ],
      [Object.assign([], { name: Symbol() }), /value\.name is a symbol/],
      [{ shared }, /value\.shared is a SharedArrayBuffer, and shared memory/],
      [[new Int32Array(shared)], /value\[0\] is a view of a SharedArrayBuffer/],
      [
        [new Proxy(new Map(), {})],
        /value\[0\] is a proxy of an instance of Map/,
      ],
      [
        new Uint8Array(Object.setPrototypeOf(new ArrayBuffer(1), null)),
        /lost its class/,
      ],
      [{
        buffer: new ArrayBuffer(4, { maxByteLength: 8 }),
        get view() {
          return this.buffer.resize(8), new Uint8Array(this.buffer, 6, 2);
        },
      }, /value\.view is a view of a buffer that a getter has grown/],
      [{ gone }, /value\.gone is detached/],
      [{ gone: gone.buffer }, /value\.gone is detached/],
      [{
        bytes: new Uint8Array(5000),
        get later() {
          return this.bytes.buffer.transfer(0);
        },
      }, /getters has detached/],
      ...platform.map((
        object,
      ) => [
        { object },
        /value\.object is an instance of .*, which cannot be copied/,
      ]),
    ]
  ) {
    assert.throws(() => messageOf(value), {
      name: "TypeError",
      message: cause,
    });
  }
  assertClones({ still: ["works"] });
});

test("nesting is accepted up to the limit, and refused past it", () => {
  for (
    const wrap of [
      (v) => [v],
      (v) => ({ v }),
      (v) => new Map([[0, v]]),
      (cause) => new Error("", { cause }),
    ]
  ) {
    let value = 0;
    for (let depth = 0; depth < MAX_DEPTH; depth++) value = wrap(value);
    assert.deepEqual(messageOf(roundTrip(value)), messageOf(value));
    assert.throws(() => messageOf(wrap(value)), /nested more than 1024 deep/);
  }
});

test("a value that has no end is given up at the ring's size", () => {
  const endless = (depth) =>
    depth === 0 ? 1 : ({
      get a() {
        return endless(depth - 1);
      },
      get b() {
        return endless(depth - 1);
      },
    });
  assert.equal(encodeValue(endless(60), 2 ** 16), undefined);
});

test("the keys of a shape are in a message once", () => {
  const rows = (count) =>
    Array.from({ length: count }, (_, aRatherLongKey) => ({ aRatherLongKey }));
  assert.equal(
    messageOf(rows(101)).length - messageOf(rows(1)).length,
    100 * 8,
  );
});

test("one character above Latin-1 does not double the size of a long text", () => {
  for (const length of [200, 30_000]) {
    const texts = Array(4).fill("It’s ".padEnd(length, "x"));
    assert.ok(messageOf(texts).length < 4 * (length + 16));
  }
});

test("large values of each kind", () => {
  const many = Array.from(
    { length: 20_000 },
    (_, i) => ({ [`key ${i}`]: `é${i}`, wide: `漢${i}` }),
  );
  for (
    const value of [
      [...many, many[19_000]],
      Object.assign({}, ...many),
      "x".repeat(5e6),
      "x".repeat(1e5) + "漢",
      "漢".repeat(1e6),
      7n ** 50_000n,
    ]
  ) assertClones(value);
});

test("no byte of an earlier message is in a later one", () => {
  for (const text of ["a", "a".repeat(65), "漢".repeat(65), Uint8Array.of(1)]) {
    messageOf("Z".repeat(1000));
    assert.ok(!messageOf(text).includes("Z".charCodeAt(0)));
  }
});
