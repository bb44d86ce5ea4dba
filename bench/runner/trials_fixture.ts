/** Runs steps with the shortest timing, for the tests. */
import { assert } from "../../src/harness/assert_fixture.ts";
import { runChild } from "../../src/harness/child.ts";
import { entryName } from "../results/names.ts";
import type { Measurement } from "./benchmark.ts";
import type { Step } from "./plan.ts";

const TIMING = { warmUpMs: 1, sampleMs: 1, samples: 2 };

/** Such as "queue: int32 (quiesce) on 2". */
export function stepName({ subjectId, threads }: Step): string {
  return `${entryName(subjectId)} on ${threads}`;
}

/** Each step's measurements, or the message with which it failed. */
export async function runBriefly(
  steps: readonly Step[],
  { faulty = false, scratch = "" } = {},
): Promise<(Measurement[] | string)[]> {
  const specs = steps.map(({ subjectId, threads }) => ({
    subjectId,
    threads,
    usableCores: 2,
    timing: TIMING,
    scratch,
  }));
  const answers: (Measurement[] | string)[] = [];
  const outcome = await runChild("trials", { specs, faulty }, {
    entry: new URL("./testdata/trials_cli.ts", import.meta.url),
    deadlineMs: 110_000,
    onEvent: (answer: Measurement[] | string) => answers.push(answer),
  });
  const next = steps[answers.length];
  assert.equal(
    outcome.kind,
    "done",
    `in ${next && stepName(next)}: ${JSON.stringify(outcome)}`,
  );
  return answers;
}

/** Fails unless each step gives samples that a result file can hold. */
export async function assertMeasures(
  steps: readonly Step[],
  scratch?: string,
): Promise<Measurement[][]> {
  assert.ok(steps.length > 0);
  return (await runBriefly(steps, { scratch })).map((measurements, i) => {
    const name = stepName(steps[i]);
    if (typeof measurements === "string") {
      assert.fail(`${name}: ${measurements}`);
    }
    assert.ok(measurements.length > 0, name);
    for (const { metric, samples } of measurements) {
      const least = metric.better === "higher" ? Number.MIN_VALUE : 0;
      // JSON turns what is not finite into null.
      const good = samples.every((sample) =>
        sample !== null && sample >= least
      );
      assert.ok(good && samples.length > 0, `${name}: [${samples}]`);
    }
    return measurements;
  });
}
