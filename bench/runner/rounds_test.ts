import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { syntheticResult } from "../results/synthetic_fixture.ts";
import { UnavailableError } from "./benchmark.ts";
import { planSteps } from "./plan.ts";
import { type RoundOptions, runRounds } from "./rounds.ts";

const STEPS = planSteps({ names: ["queue"], threads: [2], small: true });
const METRIC = {
  name: "throughput",
  unit: "messages/s",
  better: "higher",
} as const;

async function run(options: Partial<RoundOptions>, steps = STEPS) {
  const result = syntheticResult("synthetic", []);
  const seen: string[] = [];
  const rounds = await runRounds(steps, result, {
    rounds: 2,
    budgetMs: Infinity,
    timing: { warmUpMs: 1, sampleMs: 1, samples: 1 },
    onTrial: ({ subjectId }, round) =>
      seen.push(`${round} ${subjectId.subject}`),
    onChange() {},
    onFailure: (message) => seen.push(message),
    launch: () =>
      Promise.resolve({
        kind: "done",
        value: [{ metric: METRIC, samples: [seen.length] }],
        output: "",
      }),
    ...options,
  });
  return { result, seen, rounds };
}

test("each round gives every step one process", async () => {
  const { result, seen } = await run({});
  assert.deepEqual(seen, [
    "1 quiesce",
    "1 postMessage",
    "2 quiesce",
    "2 postMessage",
  ]);
  assert.deepEqual(result.series[0].points, [{
    threads: 2,
    processes: [{ samples: [1] }, { samples: [3] }],
  }]);
});

test("a run that is out of time stops after three rounds", async () => {
  const { rounds, seen } = await run({ rounds: 5, budgetMs: -1 });
  assert.deepEqual([rounds, seen.at(-1)], [3, "3 postMessage"]);
});

test("a wrong result or a hang is reported once, and records no figure", async () => {
  const { result, seen } = await run({
    launch: ({ subjectId }) =>
      Promise.resolve(
        subjectId.isPeer ? { kind: "timeout", output: "" } : {
          kind: "failed",
          message: "wrong result\n    at /home/me/x.ts",
          output: "",
        },
      ),
  });
  assert.deepEqual(result.series, []);
  assert.deepEqual(result.skipped.map(({ reason }) => reason), [
    "failed on 2 threads: wrong result",
    "failed on 2 threads: no answer within 60 s",
  ]);
  assert.equal(seen.length, 4);
  assert.match(
    seen[1],
    /^queue: .* \(quiesce\) failed on 2 threads: wrong result\n/,
  );
});

test("a peer that is not installed is skipped with its hint, and the rest runs", async () => {
  const prepare = () => {
    throw new UnavailableError("install it");
  };
  const [ours, peer] = STEPS;
  const { result, seen } = await run({}, [{
    ...peer,
    subject: { ...peer.subject, prepare },
  }, ours]);
  assert.deepEqual(seen, ["1 quiesce", "2 quiesce"]);
  assert.deepEqual(
    result.skipped.map(({ subject, reason }) => [subject, reason]),
    [["postMessage", "install it"]],
  );
});
