import { test } from "node:test";
import { assert } from "./assert_fixture.ts";
import { formatCount, formatDuration, formatRate } from "./format.ts";

test("numbers are rounded into the right unit", () => {
  assert.equal(formatCount(1_234_567), "1,234,567");
  assert.equal(formatRate(12_345_678), "12.3 M/s");
  assert.equal(formatRate(999_700), "1 M/s");
  assert.equal(formatDuration(0.00034), "340 ns");
  assert.equal(formatDuration(1200), "1.2 s");
  assert.equal(formatDuration(150_000), "2 min 30 s");
  assert.equal(formatDuration(5_400_000), "1 h 30 min");
});
