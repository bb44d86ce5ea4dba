/**
 * A case whose one thread calls every method of a watched array with many arguments. Each call must
 * do what it does on a private array, report each byte that it changes or depends on, and report
 * nothing outside its view.
 */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { type Platform, withPlatform } from "../engine/platform.ts";
import { defineCase } from "../mod.ts";

const BYTES = 48;
const OFFSET = 8;
const LENGTH = 4;
const TYPES = [
  "Uint8Array",
  "Int16Array",
  "Uint32Array",
  "Float64Array",
] as const;

type View = Uint8Array;

const index = fc.option(fc.integer({ min: -6, max: 6 }), { nil: undefined });
const indices = fc.tuple(index, index, index);
const ARGUMENTS: Record<
  string,
  (view: View, given: (number | undefined)[]) => unknown[]
> = {
  set: (view, [a, b = 0]) => [b > 0 ? view.subarray(b) : [1, 2], a],
  sort: () => [],
  toSorted: () => [(a: number, b: number) => b - a],
  join: () => ["-"],
  toLocaleString: () => [],
  toBase64: () => [],
  setFromHex: () => ["0a0b"],
  setFromBase64: () => ["AQID"],
};
const TAKES_CALLBACK = /^(every|some|find|forEach|filter|map|reduce)/;

function methodsOf(view: View): string[] {
  const own = Object.getPrototypeOf(view);
  return [own, Object.getPrototypeOf(own)]
    .flatMap((holder) =>
      Object.entries(Object.getOwnPropertyDescriptors(holder))
    )
    .filter(([name, { value }]) =>
      typeof value === "function" && name !== "constructor"
    )
    .map(([name]) => name);
}

function outcomeOf(
  view: View,
  name: string,
  given: (number | undefined)[],
): unknown {
  const args = TAKES_CALLBACK.test(name)
    ? [(value: number) => value % 3]
    : ARGUMENTS[name]?.(view, given) ?? given;
  try {
    const result = Reflect.get(view, name).apply(view, args);
    if (result === view) return "itself";
    if (typeof result !== "object" || !(Symbol.iterator in result)) {
      return result;
    }
    return [Object.prototype.toString.call(result), ...result];
  } catch (error) {
    return (error as Error).name;
  }
}

function checkCall(
  buffer: SharedArrayBuffer,
  type: typeof TYPES[number],
  name: string,
  given: (number | undefined)[],
  contents: Uint8Array,
): void {
  const viewOf = (buffer: ArrayBufferLike): View =>
    Reflect.construct(globalThis[type], [buffer, OFFSET, LENGTH]);
  const reported = { read: new Set<number>(), write: new Set<number>() };
  const report =
    (kind: "read" | "write") =>
    (at: number, length: number, _: string, make: () => unknown) => {
      for (let i = 0; i < length; i++) reported[kind].add(at + i);
      return make();
    };
  const accesses = { read: report("read"), write: report("write") };
  new Uint8Array(buffer).set(contents);
  const outcome = withPlatform(
    { accesses } as Platform,
    () => outcomeOf(viewOf(buffer), name, given),
  );

  const expected = contents.slice();
  assert.deepEqual(
    outcome,
    outcomeOf(viewOf(expected.buffer), name, given),
    name,
  );
  assert.deepEqual(new Uint8Array(buffer), expected, name);
  const end = OFFSET + viewOf(buffer).byteLength;
  for (const at of [...reported.read, ...reported.write]) {
    assert.ok(at >= OFFSET && at < end, `${name} reports byte ${at}`);
  }
  const other = contents.map((byte, at) =>
    reported.read.has(at) ? byte : byte ^ 5
  );
  const untouched = other.slice();
  assert.deepEqual(
    outcomeOf(viewOf(other.buffer), name, given),
    outcome,
    `${name} reads more`,
  );
  assert.deepEqual(
    other,
    expected.map((byte, at) => reported.write.has(at) ? byte : untouched[at]),
    `${name} writes more`,
  );
}

const contents = fc.uint8Array({ minLength: BYTES, maxLength: BYTES, max: 3 });
const SAMPLES = await fc.sample(fc.tuple(indices, contents), {
  seed: 12,
  numRuns: 40,
});

export default defineCase({
  setup: () => new SharedArrayBuffer(BYTES),
  threads: {
    caller(buffer) {
      for (const type of TYPES) {
        const names = methodsOf(new globalThis[type](0) as View);
        assert.ok(names.length > 25);
        for (const name of names) {
          for (const sample of SAMPLES) {
            checkCall(buffer, type, name, ...sample);
          }
        }
      }
    },
  },
});
