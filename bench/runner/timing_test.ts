import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { FULL_PACE, paceFor } from "./timing.ts";

test("threads that share cores warm up longer, and crowds sample longer", () => {
  assert.deepEqual(paceFor(FULL_PACE, 32, 64), FULL_PACE);
  assert.deepEqual(paceFor(FULL_PACE, 2, 2), { ...FULL_PACE, warmUpMs: 360 });
  assert.deepEqual(paceFor(FULL_PACE, 16, 2), {
    warmUpMs: 2040,
    sampleMs: 80,
    samples: 3,
  });
});
