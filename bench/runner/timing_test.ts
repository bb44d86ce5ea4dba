import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { FULL_TIMING, timingFor } from "./timing.ts";

test("threads that share cores warm up longer, and sample longer above 4 per core", () => {
  assert.deepEqual(timingFor(FULL_TIMING, 32, 64), FULL_TIMING);
  assert.deepEqual(timingFor(FULL_TIMING, 2, 2), {
    ...FULL_TIMING,
    warmUpMs: 360,
  });
  assert.deepEqual(timingFor(FULL_TIMING, 16, 2), {
    warmUpMs: 2040,
    sampleMs: 80,
    samples: 3,
  });
});
