import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { planSteps } from "../runner/plan.ts";
import {
  assertMeasures,
  runBriefly,
  stepName,
} from "../runner/trials_fixture.ts";
import { BENCHMARKS } from "./mod.ts";

// The cases of `forwarding` differ in one number.
const ALL = BENCHMARKS.map(({ name }) =>
  name === "forwarding" ? `${name}/1024` : name
);
const GROUP = 4;

function stepsOf(names: string[], threads: number[]) {
  return planSteps({ names, threads, small: true });
}

// A child for each benchmark would double the time, and one for all might miss its deadline.
for (let first = 0; first < ALL.length; first += GROUP) {
  const names = ALL.slice(first, first + GROUP);
  test(`${names.join(", ")} measure, and pass their own verification`, async () => {
    await assertMeasures(stepsOf(names, [2]));
  });
}

test("the allocation meter sees an object for each message", async () => {
  const [[{ samples }]] = await assertMeasures(
    stepsOf(["allocation/control"], [2]),
  );
  assert.ok(Math.max(...samples) >= 8, `${samples}`);
});

test("the curves run on one thread, and on an odd number", async () => {
  const names = ["queue", "guard", "area", "binary-trees"];
  await assertMeasures(stepsOf(names, [1, 3]));
});

test("a library that gives wrong answers gets no figure", async () => {
  const names = [
    ...[
      "queue/quiesce",
      "queue-batch",
      "queue-strings/quiesce",
      "round-trip/quiesce",
    ],
    ...["guard", "area", "marker/serial", "handoff/quiesce"],
    ...[
      "binary-trees",
      "gcbench",
      "costs/push",
      "mixed-types/area",
      "allocation/queue, int32",
    ],
    ...["idle/consumers", "one-to-one/quiesce", "select/quiesce"],
    ...[
      "pauses/1×/quiesce",
      ...["answer", "store", "reads"].map((name) => `document-${name}/quiesce`),
    ],
    ...["jobs/quiesce", "requests/quiesce/100"],
  ];
  const steps = stepsOf(names, [2]);
  const answers = await runBriefly(steps, { faulty: true });
  steps.forEach((step, i) =>
    assert.match(`${stepName(step)}: ${answers[i]}`, /wrong result: /)
  );
});
