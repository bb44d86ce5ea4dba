import { test } from "node:test";
import { assert } from "../assert_fixture.ts";
import { signOfLoad } from "./machine.ts";

test("the cores in use decide whether a machine is busy, and else the load average", () => {
  for (
    const [machine, sign] of [
      [{ logicalCores: 2, busyCores: 0.9, load: 0 }, "0.9 of 2 cores in use"],
      [{ logicalCores: 2, busyCores: 0.1, load: 3 }, undefined],
      [{ logicalCores: 1, busyCores: 0.3, load: 0 }, undefined],
      [{ logicalCores: 64, busyCores: 2, load: 2 }, undefined],
      [{ logicalCores: 2, load: 1 }, "load 1 on 2 cores"],
      [{ logicalCores: 2, load: 0.9 }, undefined],
      [{ logicalCores: 2, load: null }, undefined],
    ]
  ) assert.equal(signOfLoad(machine), sign, JSON.stringify(machine));
});
