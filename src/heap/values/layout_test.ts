import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { box, withHeap } from "../heap_fixture.ts";

const FIELDS = {
  text: "string",
  link: "ref",
  flag: "boolean",
  small: "int32",
  count: "uint32",
  real: "float64",
  big: "bigint64",
  blob: "bytes",
};
const VALUES = fc.record({
  text: fc.string({ unit: "binary" }),
  flag: fc.boolean(),
  small: fc.integer(),
  count: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  real: fc.double(),
  big: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  blob: fc.uint8Array(),
});

test("every field comes back as it was set, with a collection at each allocation", () =>
  withHeap({ checked: true, collectOnAlloc: true }, (mutator) => {
    const layout = mutator.layout(FIELDS);
    return fc.assert(
      fc.property(VALUES, VALUES, (first, second) => {
        const link = box(mutator, 7);
        const ref = layout.create({ ...first, link });
        assert.deepEqual(layout.read(ref), { ...first, link });
        for (const [name, value] of Object.entries(second)) {
          layout.set(ref, name, value);
        }
        for (const [name, value] of Object.entries(second)) {
          assert.deepEqual(layout.get(ref, name), value);
        }
        assert.equal(mutator.getInt32(layout.get(ref, "link"), 0), 7);
      }),
      QUICK,
    );
  }));

test("fields start empty, and the order in which they are listed does not matter", () =>
  withHeap({}, (mutator) => {
    const layout = mutator.layout(FIELDS);
    const reversed = mutator.layout(
      Object.fromEntries(Object.entries(FIELDS).reverse()),
    );
    assert.deepEqual(
      reversed.read(layout.create({ small: 3, real: undefined })),
      {
        text: "",
        link: 0,
        flag: false,
        small: 3,
        count: 0,
        real: 0,
        big: 0n,
        blob: new Uint8Array(0),
      },
    );
  }));

test("unknown types and names, wrong values and objects of another shape are refused", () =>
  withHeap({}, (mutator) => {
    assert.throws(
      () => mutator.layout({ a: "toString" }),
      /type of a must be one of ref/,
    );
    const layout = mutator.layout({ text: "string", flag: "boolean" });
    const ref = layout.create({ text: "old" });
    assert.throws(
      () => layout.get(ref, "txet"),
      /one of flag, text, received "txet"/,
    );
    assert.throws(() => layout.create({ other: 1 }), /"other"/);
    assert.throws(() => layout.set(ref, "flag", 1), /true or false/);
    assert.throws(() => layout.set(ref, "text", 1), /must be a string/);
    assert.throws(
      () => layout.get(box(mutator, 1), "flag"),
      /this layout has 1 references and 1 bytes/,
    );
    assert.equal(layout.get(ref, "text"), "old");
    assert.equal(mutator.collect().liveObjects, 0);
  }));
