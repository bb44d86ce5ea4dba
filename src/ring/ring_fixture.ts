/** Generated values of every payload type, and rings to put them in. */
import * as fc from "fast-check";
import type { PayloadType } from "../payload/types.ts";
import { START_AT } from "./ring.ts";

const MAX_VALUE_BYTES = 400;
const encoder = new TextEncoder();

/** For each type, its options and the values that it must carry unchanged. */
export const PAYLOADS: readonly {
  options: { type: PayloadType; maxValueBytes?: number; maxBytes?: number };
  values: fc.Arbitrary<unknown>;
}[] = [
  { options: { type: "int32" }, values: fc.integer() },
  { options: { type: "uint32" }, values: fc.nat(2 ** 32 - 1) },
  { options: { type: "float64" }, values: fc.double() },
  {
    options: { type: "bigint64" },
    values: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  },
  {
    options: { type: "bytes", maxValueBytes: 7 },
    values: fc.uint8Array({ maxLength: 7 }),
  },
  {
    options: { type: "string", maxValueBytes: MAX_VALUE_BYTES },
    values: fc.oneof(
      fc.string({ unit: "binary", maxLength: 100, size: "max" }),
      fc.string({ maxLength: MAX_VALUE_BYTES, size: "max" }),
      fc.string({ unit: fc.constantFrom("\uFEFF", "\0", "é", "a") }),
    ),
  },
  {
    options: { type: "json", maxValueBytes: MAX_VALUE_BYTES },
    values: fc.json({ maxDepth: 2 }).map((text) => JSON.parse(text)).filter(
      (value) =>
        encoder.encode(JSON.stringify(value)).length <= MAX_VALUE_BYTES,
    ),
  },
  {
    options: { type: "value", maxValueBytes: 8 * MAX_VALUE_BYTES },
    values: fc.oneof(
      fc.record({ at: fc.date({ noInvalidDate: true }), text: fc.string() }, {
        noNullPrototype: true,
      }),
      fc.nat(2 * 1024).map((length) => new Uint8Array(length).fill(length)),
      fc.constantFrom(null, 0, false, ""),
    ),
  },
];

/** Small rings, whose counters start at 0 or just below a point where they wrap. */
export const RINGS: fc.Arbitrary<{ capacity: number; [START_AT]?: number }> = fc
  .tuple(
    fc.integer({ min: 1, max: 7 }),
    fc.constantFrom(undefined, 2 ** 30, 2 ** 31, 2 ** 32),
  )
  .map(([capacity, startAt]) => ({ capacity, [START_AT]: startAt }));
