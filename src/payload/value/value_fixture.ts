/** Generated values of all that the type `"value"` carries, and a strict comparison of two. */
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { decodeValue } from "./decoder.ts";
import { encodeValue } from "./encoder.ts";
import { Pieces } from "./pieces.ts";

/** The message for `value`, as a receiver would have it. */
export function messageOf(value: unknown): Uint8Array | Pieces {
  const message = encodeValue(value, 2 ** 30);
  if (!(message instanceof Pieces)) return message.slice();
  const copy = message.copy();
  copy.tokens = copy.tokens.slice();
  copy.pieces.forEach((piece, i) => copy.pieces[i] = piece.slice());
  return copy;
}

export const roundTrip = (value: unknown): unknown =>
  decodeValue(messageOf(value));

const unit = fc.oneof(
  fc.constantFrom("a", "é", "\0", "\uFEFF", "\ud800", "\udc00", "漢", "🧵"),
  fc.nat(0xffff).map((code) => String.fromCharCode(code)),
);
const strings = fc.oneof(
  fc.string(),
  fc.string({ unit, maxLength: 70, size: "max" }),
  fc.tuple(fc.nat(5000), fc.string({ unit }), fc.nat(9)).map((
    [before, middle, after],
  ) => "x".repeat(before) + middle + "y".repeat(after)),
);
const keys = fc.oneof(
  fc.constantFrom("a", "b", "", "0", "7", "-1", "__proto__", "constructor"),
  fc.constantFrom("toString", "then", "length", '"]: x()', "4294967295"),
  strings,
);
const primitives = fc.oneof(
  fc.constantFrom(undefined, null, true, false, -0, 2 ** 30, -(2 ** 30) - 1),
  fc.integer(),
  fc.double(),
  fc.bigInt(),
  strings,
);
const VIEWS = [
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
];
const ERRORS = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

class Point {
  x = 1;
  get hidden() {
    return 2;
  }
}

const buffers = fc.tuple(
  fc.constantFrom(0, 1, 16, 1023, 1024, 5001),
  fc.nat(255),
)
  .map(([length, first]) =>
    new Uint8Array(length).map((_, i) => first + i).buffer
  );

const leaves = fc.oneof(
  { arbitrary: primitives, weight: 5 },
  primitives.map((value) => Object(value ?? 0)),
  fc.date(),
  fc.constantFrom(/a+/gi, /\//, /(?<x>🧵)/dsuy, new RegExp("")),
  buffers,
  fc.tuple(buffers, fc.constantFrom(...VIEWS), fc.nat(2), fc.nat(3)).map((
    [buffer, View, from, length],
  ) =>
    buffer.byteLength < 64
      ? new View(buffer, 0, 0)
      : new View(buffer, 8 * from, length)
  ),
  fc.tuple(
    fc.constantFrom(...ERRORS),
    fc.option(fc.string({ minLength: 1 }), { nil: undefined }),
  )
    .map(([Class, message]) => new Class(message)),
);

const define = (target, key, value) =>
  Object.defineProperty(target, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });

/** Each makes a container, and says how to put a value into it. */
const CONTAINERS = [
  [() => ({}), define],
  [() => ({}), define],
  [() => Object.create(null), define],
  [() => new Point(), define],
  [() => [], (array, _, value) => array.push(value)],
  [
    () => new Array(3),
    (array, key, value) =>
      /^length$|^\d{4}/.test(key) || define(array, key, value),
  ],
  [
    () => new Map(),
    (map, key, value) => map.set(key === "a" ? value : key, value),
  ],
  [() => new Set(), (set, _, value) => set.add(value)],
];

/** Graphs: an edge leads to a leaf or to any container, so some are met twice and some in a cycle. */
export const VALUES = fc.tuple(
  fc.array(fc.constantFrom(...CONTAINERS), { maxLength: 24, size: "max" }),
  fc.array(leaves, { minLength: 1, maxLength: 24, size: "max" }),
  fc.array(fc.tuple(fc.nat(), keys, fc.nat()), { maxLength: 6 }),
  fc.array(fc.tuple(fc.nat(), keys), { minLength: 48, maxLength: 48 }),
).map(([kinds, leaves, moreEdges, edges]) => {
  const nodes = [...kinds.map(([make]) => make()), ...leaves];
  const link = (from, key, to) => kinds[from][1](nodes[from], key, nodes[to]);
  for (let to = 1; to < nodes.length && kinds.length > 0; to++) {
    const [from, key] = edges[to];
    link(from % Math.min(to, kinds.length), key, to);
  }
  for (const [from, key, to] of kinds.length > 0 ? moreEdges : []) {
    link(from % kinds.length, key, to % nodes.length);
  }
  return nodes[0] ?? null;
});

const tagOf = (value) => Object.prototype.toString.call(value);

/** What an object holds, other than in its own enumerable properties. */
function partsOf(value) {
  if (value instanceof Map || value instanceof Set) {
    return [...value.entries()].flat();
  }
  if (value instanceof RegExp) {
    return [value.source, value.flags, value.lastIndex];
  }
  if (value instanceof Error) {
    return [value.name, value.message, value.stack, value.cause];
  }
  if (value instanceof ArrayBuffer) {
    return [new Uint8Array(value).join(), value.maxByteLength, value.resizable];
  }
  if (ArrayBuffer.isView(value)) {
    return [value.buffer, value.byteOffset, value.byteLength];
  }
  if (Array.isArray(value)) return [value.length];
  return tagOf(value) === "[object Object]" ? [] : [value.valueOf()];
}

/** Unlike `deepEqual`, this minds the order of keys and which objects are one and the same. */
export function assertSameGraph(actual: unknown, expected: unknown): void {
  const [twins, taken] = [new Map(), new Set()];
  const compare = (a, b, path) => {
    if (typeof b !== "object" || b === null) return assert.equal(a, b, path);
    if (twins.has(b)) return assert.ok(twins.get(b) === a, `${path} is a copy`);
    assert.ok(!taken.has(a), `${path} is shared`);
    twins.set(b, a);
    taken.add(a);
    assert.equal(tagOf(a), tagOf(b), path);
    assert.ok(Object.getPrototypeOf(a) === Object.getPrototypeOf(b), path);
    const [ours, theirs] = [a, b].map((value) => [
      ...partsOf(value),
      ...ArrayBuffer.isView(value) ? [] : Object.entries(value).flat(),
    ]);
    assert.equal(ours.length, theirs.length, path);
    theirs.forEach((part, i) => compare(ours[i], part, `${path}/${i}`));
  };
  compare(actual, expected, "value");
}
