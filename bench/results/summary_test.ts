import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { scalingOf, summarize } from "./summary.ts";
import { syntheticMachine, syntheticSeries } from "./synthetic_fixture.ts";

test("summarize() weights each process equally", () => {
  const processes = [[100, 100, 100, 100, 900], [9], [10, 30]].map((
    samples,
  ) => ({ samples }));
  assert.deepEqual(summarize({ threads: 1, processes }), {
    median: 20,
    low: 9,
    high: 100,
  });
});

test("scalingOf() measures against the fewest threads", () => {
  const series = syntheticSeries({ 2: 100, 4: 150, 8: 100 });
  series.points.reverse();
  assert.deepEqual(
    scalingOf(series, syntheticMachine(4)).map((
      p,
    ) => [p.threads, p.speedup, p.efficiency, p.oversubscribed]),
    [[2, 1, 1, false], [4, 1.5, 0.75, false], [8, 1, 0.25, true]],
  );
});

test("scalingOf() counts a shorter time as a speed-up", () => {
  const series = syntheticSeries({ 1: 100, 2: 50 }, {
    metric: { name: "time", unit: "ns", better: "lower" },
  });
  assert.equal(scalingOf(series, syntheticMachine())[1].speedup, 2);
});

test("a speed-up between points that took turns comes from neighbouring samples", () => {
  // The machine's speed halves between the two sides of the second turn.
  const points = [[100, 50, 50], [180, 180, 90]].map((samples, i) => (
    { threads: i + 1, rotation: 0, processes: [{ samples }] }
  ));
  const speedup = (points) =>
    scalingOf(syntheticSeries({}, { points }), syntheticMachine())[1].speedup;
  assert.equal(speedup(points), 1.8);
  assert.equal(
    speedup(points.map((point, rotation) => ({ ...point, rotation }))),
    3.6,
  );
});
