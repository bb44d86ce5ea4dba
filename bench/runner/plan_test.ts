import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { PEERS } from "../peers/mod.ts";
import { TARGETS } from "../targets/targets.ts";
import { planSteps, type Request } from "./plan.ts";

function plan(request: Partial<Request>) {
  return planSteps({ names: [], threads: [1, 2, 4], small: false, ...request })
    .map(({ subjectId, threads }) => ({ ...subjectId, threads }));
}

function brief(request: Partial<Request>) {
  return plan(request).map(({ subject, threads }) => `${subject} ${threads}`);
}

test("a run without names has a curve for each primitive, and the machine's limits", () => {
  const steps = plan({});
  const countsOf = (
    name: string,
  ) => [
    ...new Set(
      steps.filter((step) => step.benchmark === name).map((step) =>
        step.threads
      ),
    ),
  ];
  for (
    const name of [
      "queue",
      "guard",
      "lock",
      "area",
      "marker",
      "counter",
      "false-sharing",
    ]
  ) {
    assert.deepEqual(countsOf(name), [1, 2, 4], name);
  }
  assert.deepEqual([countsOf("atomics"), countsOf("ping-pong")], [[1], [2]]);
});

test("subjects alternate at each thread count that they support", () => {
  assert.deepEqual(brief({ names: ["queue"], threads: [2, 3] }), [
    "quiesce 2",
    "postMessage 2",
    "quiesce 3",
  ]);
});

test("a slash narrows to a subject or a case, and nothing runs twice", () => {
  assert.deepEqual(brief({ names: ["queue-fan/8×8", "queue-fan/8/quiesce"] }), [
    "quiesce 16",
  ]);
  assert.deepEqual(brief({ names: ["queue/C ring"], peers: PEERS }), [
    "C ring 2",
  ]);
  assert.throws(
    () => plan({ names: ["queue/C ring"] }),
    /Subjects without --peers: quiesce; postMessage\./,
  );
  assert.throws(
    () => plan({ names: ["queue/postMessage"], threads: [3] }),
    /does not run at --threads 3/,
  );
});

test("--peers without names runs each side of each target, and nothing else", () => {
  const steps = plan({ peers: PEERS });
  const used = new Set();
  for (
    const selector of TARGETS.flatMap((
      { ours, against },
    ) => [ours, against ?? ours])
  ) {
    const found = steps.filter((step) =>
      step.benchmark === selector.benchmark &&
      step.subject === selector.subject &&
      step.threads === selector.threads &&
      (selector.case ?? step.case) === step.case
    );
    assert.equal(found.length, 1, JSON.stringify(selector));
    used.add(found[0]);
  }
  assert.equal(used.size, steps.length);
});

test("with --threads it runs their whole curves", () => {
  const steps = plan({ peers: PEERS, threads: [4], wholeCurves: true });
  assert.ok(
    steps.some(({ subject, threads }) => subject === "Boehm" && threads === 4),
  );
});
