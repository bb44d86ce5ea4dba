import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { BENCHMARKS } from "../benchmarks/mod.ts";
import { isOurs } from "../results/names.ts";
import { planSteps } from "../runner/plan.ts";
import { primitiveOf } from "./primitives.ts";

test("every subject that is neither a peer nor the machine is ours, and has one primitive", () => {
  for (const { name, summary } of BENCHMARKS) {
    for (
      const { subjectId } of planSteps({
        names: [name],
        threads: [2],
        small: true,
      })
    ) {
      const isLibrary = !subjectId.isPeer && !summary.startsWith("The machine");
      const where = JSON.stringify(subjectId);
      assert.equal(
        isOurs({ ...subjectId, rival: subjectId.isPeer }),
        isLibrary,
        where,
      );
      if (isLibrary) {
        assert.notEqual(primitiveOf(subjectId), "Several primitives", where);
      }
    }
  }
});
