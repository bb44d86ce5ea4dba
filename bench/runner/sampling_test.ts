import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { percentiles, sampleIterations, throughput } from "./sampling.ts";

const TIMING = { warmUpMs: 100, sampleMs: 40, samples: 3, nextTurn() {} };

test("samples come after the warm-up, and fill their time", async () => {
  let spentMs = 0;
  const iterations = await sampleIterations(TIMING, (count) => {
    const elapsedMs = count * (spentMs < 80 ? 0.01 : 0.001);
    spentMs += elapsedMs;
    return { elapsedMs };
  });
  assert.deepEqual(throughput(iterations, "things").samples.map(Math.round), [
    1e6,
    1e6,
    1e6,
  ]);
  assert.ok(
    iterations.every(({ elapsedMs }) => elapsedMs >= 20 && elapsedMs <= 80),
  );
  assert.ok(spentMs < 400);
});

test("work that takes longer than all samples is done twice: to warm up, and as a sample", async () => {
  const counts: number[] = [];
  const iterations = await sampleIterations(
    TIMING,
    (count) => (counts.push(count), { elapsedMs: 1000 * count }),
  );
  assert.deepEqual([counts, iterations.length], [[1, 1], 1]);
});

test("an iteration that is delayed at the end of the warm-up does not shorten the samples", async () => {
  let iterations = 0;
  const sampled = await sampleIterations(
    TIMING,
    (count) => ({ elapsedMs: count / 1000 + (++iterations === 10 ? 500 : 0) }),
  );
  assert.deepEqual(sampled.map(({ elapsedMs }) => Math.round(elapsedMs)), [
    40,
    40,
    40,
  ]);
});

test("a slow barrier is not mistaken for the work", async () => {
  const iterations = await sampleIterations(
    TIMING,
    (count) => ({ elapsedMs: 10 + count / 1000 }),
  );
  assert.ok(iterations.every(({ count }) => count >= 10_000));
});

test("each sample has a turn of its own, and keeps it after a restart", async () => {
  let turn = 0;
  const sampled = await sampleIterations(
    { ...TIMING, samples: 4, nextTurn: () => turn++ },
    (count) => ({ elapsedMs: count / (turn < 2 ? 1000 : 3000), turn }),
  );
  assert.deepEqual([sampled.map(({ turn }) => turn), turn], [[2, 2, 3, 4], 5]);
});

test("a percentile is the time of that rank, in nanoseconds", () => {
  const timesMs = Array.from({ length: 1000 }, (_, i) => 1000 - i);
  const measurements = percentiles("latency", [50, 99.9, 100], [timesMs, [7]]);
  assert.deepEqual(measurements.map(({ samples }) => samples), [[500e6, 7e6], [
    999e6,
    7e6,
  ], [1000e6, 7e6]]);
});
