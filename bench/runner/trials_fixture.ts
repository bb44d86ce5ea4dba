/** Runs steps at the shortest pace, for the tests. */
import { assert } from "../../src/harness/assert_fixture.ts";
import { runChild } from "../../src/harness/child.ts";
import { entryName } from "../results/names.ts";
import type { Reading } from "./benchmark.ts";
import type { Step } from "./plan.ts";

const PACE = { warmUpMs: 1, sampleMs: 1, samples: 2 };

/** Such as "queue: int32 (quiesce) on 2". */
export function stepName({ address, threads }: Step): string {
  return `${entryName(address)} on ${threads}`;
}

/** For each step its readings, or the message with which it failed. */
export async function runBriefly(
  steps: readonly Step[],
  { faulty = false, scratch = "" } = {},
): Promise<(Reading[] | string)[]> {
  const orders = steps.map(({ address, threads }) => ({
    address,
    threads,
    usableCores: 2,
    pace: PACE,
    scratch,
  }));
  const answers: (Reading[] | string)[] = [];
  const outcome = await runChild("trials", { orders, faulty }, {
    entry: new URL("./testdata/trials_cli.ts", import.meta.url),
    deadlineMs: 110_000,
    onEvent: (answer: Reading[] | string) => answers.push(answer),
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
): Promise<Reading[][]> {
  assert.ok(steps.length > 0);
  return (await runBriefly(steps, { scratch })).map((readings, i) => {
    const name = stepName(steps[i]);
    if (typeof readings === "string") assert.fail(`${name}: ${readings}`);
    assert.ok(readings.length > 0, name);
    for (const { metric, samples } of readings) {
      const least = metric.better === "higher" ? Number.MIN_VALUE : 0;
      // JSON turns what is not finite into null.
      const good = samples.every((sample) =>
        sample !== null && sample >= least
      );
      assert.ok(good && samples.length > 0, `${name}: [${samples}]`);
    }
    return readings;
  });
}
