import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { defaultThreadCounts } from "./thread_counts.ts";

test("the default counts reach 8, and hold the physical and the usable cores", () => {
  const counts = (physicalCores: number | null, usableCores: number) =>
    defaultThreadCounts({ physicalCores, usableCores }).join();
  assert.equal(counts(null, 1), "1,2,4,8");
  assert.equal(counts(64, 2), "1,2,4,8");
  assert.equal(counts(6, 6), "1,2,3,4,5,6,8");
  assert.equal(counts(48, 96), "1,2,4,8,16,32,48,64,96");
  assert.equal(counts(192, 384), "1,2,4,8,16,32,64,128,192,256");
});
