import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { box, withHeap } from "../heap_fixture.ts";

const whole = (min, max) => ({
  good: fc.integer({ min, max }),
  bad: [min - 1, max + 1, 0.5, NaN, "1", 1n],
});
const NUMBERS = {
  Int8: { size: 1, ...whole(-128, 127) },
  Uint8: { size: 1, ...whole(0, 255) },
  Int16: { size: 2, ...whole(-32768, 32767) },
  Uint16: { size: 2, ...whole(0, 65535) },
  Int32: { size: 4, ...whole(-(2 ** 31), 2 ** 31 - 1) },
  Uint32: { size: 4, ...whole(0, 2 ** 32 - 1) },
  Float32: { size: 4, good: fc.float(), bad: ["1", 1n, null] },
  Float64: { size: 8, good: fc.double(), bad: ["1", 1n, null] },
  BigInt64: {
    size: 8,
    good: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    bad: [1, 2n ** 63n],
  },
};

for (const checked of [false, true]) {
  test(`numbers come back from any offset, and touch nothing else (checked: ${checked})`, () =>
    withHeap({ checked }, async (mutator) => {
      for (const [type, { size, good }] of Object.entries(NUMBERS)) {
        await fc.assert(
          fc.property(good, fc.nat(11 - size), (value, offset) => {
            const ref = mutator.alloc(1, 11);
            const expected = new DataView(new ArrayBuffer(11));
            expected[`set${type}`](offset, value, true);
            mutator[`set${type}`](ref, offset, value);
            assert.equal(mutator[`get${type}`](ref, offset), value);
            assert.deepEqual(
              mutator.getBytes(ref),
              new Uint8Array(expected.buffer),
            );
            assert.equal(mutator.getRef(ref, 0), 0);
          }),
          QUICK,
        );
      }
    }));

  test(`bad offsets, indices, values and references change nothing (checked: ${checked})`, () =>
    withHeap({ checked }, (mutator) => {
      const ref = mutator.alloc(2, 11);
      for (const [type, { size, bad }] of Object.entries(NUMBERS)) {
        const one = type === "BigInt64" ? 1n : 1;
        for (
          const offset of [-1, 12 - size, 0.5, NaN, 2 ** 32, "0", undefined]
        ) {
          assert.throws(
            () => mutator[`get${type}`](ref, offset),
            /byteOffset must/,
          );
          assert.throws(
            () => mutator[`set${type}`](ref, offset, one),
            /byteOffset must/,
          );
        }
        for (const value of bad) {
          assert.throws(
            () => mutator[`set${type}`](ref, 0, value),
            /the value must/,
          );
        }
      }
      for (const index of [-1, 2, 0.5, "0", undefined]) {
        assert.throws(
          () => mutator.getRef(ref, index),
          /below the object's 2 references/,
        );
        assert.throws(() => mutator.setRef(ref, index, ref), /index must/);
      }
      assert.throws(() => mutator.getRef(0, 0), /must not be null/);
      for (
        const bad of [
          -1,
          1,
          ref + 0.5,
          2 ** 22,
          2 ** 32 + ref,
          NaN,
          `${ref}`,
          null,
          undefined,
        ]
      ) {
        assert.throws(() => mutator.getRef(bad, 0), /reference/);
        assert.throws(() => mutator.setRef(ref, 0, bad), /reference/);
        assert.throws(() => mutator.pushRoot(bad), /reference/);
      }
      assert.deepEqual(mutator.getBytes(ref), new Uint8Array(11));
      assert.deepEqual([mutator.getRef(ref, 0), mutator.getRef(ref, 1)], [
        0,
        0,
      ]);
    }));

  test(`the atomic calls return what was there (checked: ${checked})`, () =>
    withHeap({ checked }, (mutator) => {
      const [ref, a, b] = [
        mutator.alloc(1, 8),
        box(mutator, 1),
        box(mutator, 2),
      ];
      mutator.storeRef(ref, 0, a);
      assert.equal(mutator.compareExchangeRef(ref, 0, 0, b), a);
      assert.equal(mutator.compareExchangeRef(ref, 0, a, b), a);
      assert.equal(mutator.loadRef(ref, 0), b);
      mutator.storeInt32(ref, 4, 5);
      assert.equal(mutator.addInt32(ref, 4, -7), 5);
      assert.equal(mutator.compareExchangeInt32(ref, 4, -2, 9), -2);
      assert.deepEqual([mutator.loadInt32(ref, 4), mutator.getInt32(ref, 4)], [
        9,
        9,
      ]);
      assert.throws(() => mutator.loadInt32(ref, 2), /multiple of 4/);
      assert.throws(() => mutator.addInt32(ref, 4, 2 ** 31), RangeError);
    }));
}

test("bytes and strings are copied in and out exactly", () =>
  withHeap({}, async (mutator) => {
    await fc.assert(
      fc.property(
        fc.string({ unit: "binary" }),
        fc.uint8Array(),
        (text, bytes) => {
          assert.equal(mutator.getString(mutator.allocString(text)), text);
          assert.deepEqual(mutator.getBytes(mutator.allocBytes(bytes)), bytes);
        },
      ),
      QUICK,
    );
    const long = "\ufeffé".repeat(50_000);
    assert.equal(mutator.getString(mutator.allocString(long)), long);
    const ref = mutator.allocBytes(Uint8Array.of(1, 2, 3, 4));
    mutator.getBytes(ref).fill(9);
    assert.deepEqual(mutator.getBytes(ref, 1, 2), Uint8Array.of(2, 3));
    assert.deepEqual(mutator.getBytes(ref, 4), new Uint8Array(0));
    assert.throws(() => mutator.getBytes(ref, 3, 2), RangeError);
    assert.throws(
      () => mutator.setBytes(ref, 1, new Uint8Array(4)),
      RangeError,
    );
    assert.throws(() => mutator.allocBytes([1]), /must be a Uint8Array/);
    assert.throws(() => mutator.allocString("\ud800"), /lone surrogate/);
  }));
