import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { isOlder, TOO_OLD, WAIT_ASYNC_FAULT } from "./releases.ts";

test("versions are compared by their numbers", () => {
  const rising = ["1.46.3", "2.6.10", "2.7.5", "2.7.6", "2.7.14", "10.0.0"];
  for (const [i, a] of rising.entries()) {
    for (const [j, b] of rising.entries()) {
      assert.equal(isOlder(a, b), i < j, `${a} and ${b}`);
    }
  }
  assert.equal(isOlder("2.7.6+a1b2c3", "2.7.6"), false);
  assert.equal(isOlder("1.3.9-canary.1", "1.4.0"), true);
});

test("a current runtime gets no warning and no polling", () => {
  assert.deepEqual([TOO_OLD, WAIT_ASYNC_FAULT], [undefined, undefined]);
});
