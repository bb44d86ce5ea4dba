import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { percentiles, sampleLaps, throughput } from "./sampling.ts";

const PACE = { warmUpMs: 100, sampleMs: 40, samples: 3 };

test("samples come after the warm-up, and fill their time", async () => {
  let spentMs = 0;
  const laps = await sampleLaps(PACE, (count) => {
    const elapsedMs = count * (spentMs < 80 ? 0.01 : 0.001);
    spentMs += elapsedMs;
    return { elapsedMs };
  });
  assert.deepEqual(throughput(laps, "things").samples.map(Math.round), [
    1e6,
    1e6,
    1e6,
  ]);
  assert.ok(laps.every(({ elapsedMs }) => elapsedMs >= 20 && elapsedMs <= 80));
  assert.ok(spentMs < 400);
});

test("work that takes longer than all samples is done twice: to warm up, and to count", async () => {
  const counts: number[] = [];
  const laps = await sampleLaps(
    PACE,
    (count) => (counts.push(count), { elapsedMs: 1000 * count }),
  );
  assert.deepEqual([counts, laps.length], [[1, 1], 1]);
});

test("a lap that is held up at the end of the warm-up does not shorten the samples", async () => {
  let laps = 0;
  const sampled = await sampleLaps(
    PACE,
    (count) => ({ elapsedMs: count / 1000 + (++laps === 10 ? 500 : 0) }),
  );
  assert.deepEqual(sampled.map(({ elapsedMs }) => Math.round(elapsedMs)), [
    40,
    40,
    40,
  ]);
});

test("a slow barrier is not mistaken for the work", async () => {
  const laps = await sampleLaps(
    PACE,
    (count) => ({ elapsedMs: 10 + count / 1000 }),
  );
  assert.ok(laps.every(({ count }) => count >= 10_000));
});

test("a percentile is the time of that rank, in nanoseconds", () => {
  const timesMs = Array.from({ length: 1000 }, (_, i) => 1000 - i);
  const readings = percentiles("latency", [50, 99.9, 100], [timesMs, [7]]);
  assert.deepEqual(readings.map(({ samples }) => samples), [[500e6, 7e6], [
    999e6,
    7e6,
  ], [1000e6, 7e6]]);
});
