import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { RingBytes } from "../ring_bytes.ts";
import { decodeValue } from "./decoder.ts";
import { encodeValue } from "./encoder.ts";
import { Pieces } from "./pieces.ts";

const RING_BYTES = 2 ** 15;

const text = fc.tuple(
  fc.constantFrom("ab\0", "aéÿ", "漢é\ud800", "🧵é"),
  fc.integer({ min: 4096, max: 4200 }),
).map(([units, length]) => "".padEnd(length, units));
const bytes = fc.integer({ min: 1024, max: 1100 })
  .map((length) => new Uint8Array(length).map((_, i) => i * 7));
const values = fc.array(fc.oneof(text, bytes), { minLength: 1, maxLength: 3 });
/** Often so near the end that the frame or the tokens wrap. */
const starts = fc.oneof(fc.nat(16), fc.nat(RING_BYTES / 4 - 1))
  .map((words) => RING_BYTES - 4 - 4 * words);

/** A ring that holds `value`, with 4 other bytes on each side of it in the buffer. */
function written(value, start) {
  const buffer = new SharedArrayBuffer(RING_BYTES + 8);
  const ring = new RingBytes(buffer, 4, RING_BYTES);
  ring.bytes.fill(0xff);
  const message = encodeValue(value, RING_BYTES);
  assert.equal(message.pieces.length, value.length);
  message.write(ring, start);
  return { ring, length: message.length, words: new Int32Array(buffer) };
}

test("pieces come back from anywhere in a ring, touch no other byte, and outlast the next lap", () => {
  fc.assert(
    fc.property(values, starts, fc.boolean(), (value, start, isKept) => {
      const { ring, length, words } = written(value, start);
      assert.deepEqual([words[0], words.at(-1)], [0, 0]);
      const rest = ring.slice(ring.advance(start, length), RING_BYTES - length);
      assert.ok(rest.every((byte) => byte === 0xff));
      const message = Pieces.read(ring, start, length, isKept);
      ring.bytes.fill(0);
      if (isKept) ring.copyToScratch(0, RING_BYTES);
      assert.deepEqual(decodeValue(message), value);
    }),
    { ...QUICK, numRuns: 300 },
  );
});

test("a damaged frame gives an error, or no more than the message holds", () => {
  let refused = 0;
  const word = fc.oneof(fc.integer(), fc.nat(9), fc.nat(RING_BYTES * 4));
  fc.assert(
    fc.property(values, starts, fc.nat(4), word, (value, start, at, word) => {
      const { ring, length } = written(value, start);
      ring.words[ring.advance(start, 4 * at) >> 2] = word;
      let message;
      try {
        message = Pieces.read(ring, start, length, true);
      } catch (error) {
        assert.match(error.message, /damaged/);
        refused++;
      }
      assert.ok(message === undefined || message.length <= length);
    }),
    { ...QUICK, numRuns: 300 },
  );
  assert.ok(refused > 100, `${refused}`);
});

test("one long string met again and again is given up at the ring's size", () => {
  let reads = 0;
  const long = "a".repeat(5000);
  const value = Array.from({ length: 1000 }, () => ({
    get text() {
      return reads++, long;
    },
  }));
  assert.equal(encodeValue(value, RING_BYTES), undefined);
  assert.equal(reads, Math.ceil(RING_BYTES / long.length));
});
