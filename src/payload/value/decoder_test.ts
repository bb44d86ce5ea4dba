import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { decodeValue } from "./decoder.ts";
import { ARRAY, HEADER_SHIFT, TAG_SHIFT } from "./format.ts";
import { Pieces } from "./pieces.ts";
import { receivedKeyCount } from "./received_shapes.ts";
import { MOST_SENT_SHAPES, SentShape } from "./sent_shapes.ts";
import {
  assertSameGraph,
  messageOf,
  roundTrip,
  VALUES,
} from "./value_fixture.ts";

const tokensOf = (message) =>
  message instanceof Pieces ? message.tokens : message;

/** The elements, keys and bytes that `root` holds. */
function sizeOf(root) {
  const seen = new Set([root]);
  let size = 0;
  for (const value of seen) {
    if (typeof value === "string") size += value.length;
    if (
      typeof value !== "object" || value === null || value instanceof String
    ) continue;
    if (value instanceof ArrayBuffer) size += value.byteLength;
    const parts = ArrayBuffer.isView(value)
      ? [value.buffer]
      : value instanceof Map || value instanceof Set
      ? [...value.keys(), ...value.values()]
      : Object.values(value);
    size += parts.length;
    for (const part of parts) seen.add(part);
  }
  return size;
}

test("damaged bytes give an error or a value no larger than they are, and spoil no later message", () => {
  const word = fc.oneof(
    fc.integer(),
    fc.nat(300),
    fc.nat(15).map((tag) => -16 | tag),
  );
  const damage = fc.array(fc.tuple(fc.nat(), word), {
    minLength: 1,
    maxLength: 3,
  });
  let refused = 0;
  fc.assert(
    fc.property(
      VALUES,
      fc.array(damage, { minLength: 20 }),
      (value, damages) => {
        const expected = roundTrip(value);
        for (const changes of damages) {
          const message = messageOf(value);
          const words = new Int32Array(tokensOf(message).buffer);
          for (
            const [at, word] of changes
          ) words[at % 2 ? at % words.length : at % 24] = word;
          let result;
          try {
            result = decodeValue(message);
          } catch (error) {
            assert.ok(
              error instanceof Error && !/call stack/.test(error.message),
              error,
            );
            refused++;
          }
          assert.ok(sizeOf(result) <= 2 * message.length);
        }
        assertSameGraph(roundTrip(value), expected);
      },
    ),
    { ...QUICK, numRuns: 300 },
  );
  assert.ok(refused > 1000, `${refused}`);
});

test("a message that is cut short anywhere is refused", () => {
  const message = messageOf({
    text: "abc",
    list: [1.5, new Date(0)],
    long: "x".repeat(99),
  });
  for (let length = 0; length < message.length; length++) {
    assert.throws(() => decodeValue(message.slice(0, length)), /damaged/);
  }
});

test("arrays that claim more than the message holds, or nest without end, are refused", () => {
  const count = 100_000;
  for (const length of [1, count - 2, 2 ** 27]) {
    const words = new Int32Array(count).fill(length << TAG_SHIFT | ARRAY);
    words[0] = count << HEADER_SHIFT;
    assert.throws(() => decodeValue(new Uint8Array(words.buffer)), /damaged/);
  }
});

test("ever new keys leave the tables of shapes bounded", () => {
  const sizeOfTree = (shape) =>
    [...shape.children?.values() ?? (shape.last ? [shape.last] : [])].reduce(
      (sum, child) => sum + sizeOfTree(child),
      1,
    );
  let [mostSent, mostReceived] = [0, 0];
  for (let i = 0; i < 40_000; i++) {
    const value = { id: i, [`key ${i}`]: i };
    assert.equal(roundTrip(value)[`key ${i}`], i);
    if (i % 500 > 0) continue;
    mostSent = Math.max(mostSent, sizeOfTree(SentShape.empty));
    mostReceived = Math.max(mostReceived, receivedKeyCount());
  }
  assert.ok(mostSent > 1000 && mostSent <= MOST_SENT_SHAPES + 1, `${mostSent}`);
  assert.ok(mostReceived > 1000 && mostReceived < 16_000, `${mostReceived}`);
});
