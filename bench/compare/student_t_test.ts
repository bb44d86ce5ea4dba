import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { criticalValue } from "./student_t.ts";

test("criticalValue() matches the standard table", () => {
  assert.deepEqual(
    [1, 2, 3, 4, 9, 30, 1000].map((freedom) =>
      criticalValue(0.95, freedom).toFixed(3)
    ),
    ["12.706", "4.303", "3.182", "2.776", "2.262", "2.042", "1.962"],
  );
  assert.equal(criticalValue(0.99, 5).toFixed(3), "4.032");
});
