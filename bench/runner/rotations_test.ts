import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { PEERS } from "../peers/mod.ts";
import { TARGETS } from "../targets/targets.ts";
import { rotationsOf } from "./rotations.ts";
import { planSteps } from "./plan.ts";

const rotations = (request) =>
  rotationsOf(
    planSteps({ names: [], threads: [1, 2, 4], small: false, ...request }),
  );

test("subjects are paired at each thread count, and the marker along its whole curve", () => {
  const names = rotations({ names: ["queue", "guard", "marker"] }).map((
    rotation,
  ) =>
    rotation.map(({ subjectId, threads }) => `${subjectId.subject} ${threads}`)
      .join(", ")
  );
  assert.deepEqual(names, [
    "quiesce 1, postMessage 1",
    "quiesce 2, postMessage 2",
    "quiesce 4, postMessage 4",
    "quiesce 1, quiesce 2",
    "quiesce 4",
    "serial 1, parallel 1, parallel 2, parallel 4",
  ]);
});

test("both sides of every target are in one rotation", () => {
  const all = rotations({ peers: PEERS });
  const indexOf = (selector) =>
    all.findIndex((rotation) =>
      rotation.some(({ subjectId, threads }) =>
        subjectId.benchmark === selector.benchmark &&
        subjectId.subject === selector.subject &&
        subjectId.case === (selector.case ?? subjectId.case) &&
        threads === selector.threads
      )
    );
  for (const { work, ours, against = ours } of TARGETS) {
    assert.ok(indexOf(ours) >= 0 && indexOf(ours) === indexOf(against), work);
  }
});
