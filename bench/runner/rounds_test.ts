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

async function run(
  options: Partial<RoundOptions>,
  rotations = STEPS.map((step) => [step]),
) {
  const result = syntheticResult("synthetic", []);
  const seen: string[] = [];
  const ending = await runRounds(rotations, result, {
    rounds: 2,
    looks: [],
    budgetMs: Infinity,
    timing: { warmUpMs: 1, sampleMs: 1, samples: 1 },
    onRotation: ([{ subjectId }], _, round) =>
      seen.push(`${round} ${subjectId.subject}`),
    onChange() {},
    onFailure: ({ subjectId }, _, reason) =>
      seen.push(`${subjectId.subject} ${reason}`),
    launch: () =>
      Promise.resolve({
        kind: "done",
        value: [{ metric: METRIC, samples: [seen.length] }],
        output: "",
      }),
    ...options,
  });
  return { result, seen, ...ending };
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
  const { rounds, isOutOfTime, seen } = await run({
    rounds: 5,
    looks: [3, 4],
    budgetMs: -1,
  });
  assert.deepEqual([rounds, isOutOfTime, seen.at(-1)], [
    3,
    true,
    "3 postMessage",
  ]);
});

test("the trials of a rotation take turns, and each goes first in every other round", async () => {
  let turns = "";
  const { result } = await run({
    async launch({ subjectId, timing }, { onWait }) {
      const name = subjectId.subject[0];
      turns += ` ${name}`;
      for (let sample = 0; sample < timing.samples; sample++) {
        await onWait();
        turns += name.toUpperCase();
      }
      return {
        kind: "done",
        value: [{ metric: METRIC, samples: [1] }],
        output: "",
      };
    },
  }, [STEPS]);
  assert.equal(turns, " q pPQQP p qQPPQ");
  assert.deepEqual(result.series.map(({ points }) => points[0].rotation), [
    0,
    0,
  ]);
});

test("a rotation stops at the first look at which it is done, and the run with the last rotation", async () => {
  const asked = [0, 0];
  const { result, rounds, isOutOfTime } = await run({
    rounds: 9,
    looks: [2, 4, 6],
    isDone: (rotation) => ++asked[rotation] > rotation,
  });
  const processes = result.series.map(({ points }) =>
    points[0].processes.length
  );
  assert.deepEqual([processes, rounds, isOutOfTime], [[2, 4], 4, false]);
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
    /^quiesce failed on 2 threads: wrong result\n/,
  );
});

test("a peer that is not installed is skipped with its hint, and the rest runs", async () => {
  const prepare = () => {
    throw new UnavailableError("install it");
  };
  const [ours, peer] = STEPS;
  const { result, seen } = await run({}, [[{
    ...peer,
    subject: { ...peer.subject, prepare },
  }, ours]]);
  assert.deepEqual(seen, ["1 quiesce", "2 quiesce"]);
  assert.deepEqual(
    result.skipped.map(({ subject, reason }) => [subject, reason]),
    [["postMessage", "install it"]],
  );
});
