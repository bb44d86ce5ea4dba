import { availableParallelism } from "node:os";
import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { coresInQuota, usableCores } from "./cores.ts";

test("usableCores is at least one and at most what the system offers", () => {
  assert.ok(usableCores() >= 1 && usableCores() <= availableParallelism());
});

test("a quota counts whole cores, and no quota sets no limit", () => {
  assert.equal(coresInQuota("250000 100000\n"), 2);
  assert.equal(coresInQuota("50000 100000\n"), 1);
  assert.equal(coresInQuota("max 100000\n"), Infinity);
  assert.equal(coresInQuota(""), Infinity);
});
