import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { formatQuantity } from "./quantity.ts";

test("formatQuantity() picks a fitting unit, also where rounding crosses into it", () => {
  for (
    const [value, unit, text] of [
      [12_345_678, "messages/s", "12.3 M messages/s"],
      [999_999, "messages/s", "1.00 M messages/s"],
      [1200, "ns", "1.20 µs"],
      [0.25, "ns", "0.250 ns"],
      [0.5, "ms", "500 µs"],
      [0, "bytes", "0 bytes"],
      [1010, "bytes", "1010 bytes"],
      [2 ** 34, "bytes", "16.0 GiB"],
      [0.4, "% of a core", "0.400% of a core"],
    ] as const
  ) assert.equal(formatQuantity(value, unit), text);
});
