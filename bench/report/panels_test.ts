import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Series } from "../results/format.ts";
import {
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { type Chart, panelsOf } from "./panels.ts";

function panels(...runs: Series[][]) {
  return panelsOf(
    runs.map((series, run) => syntheticResult(`run ${run}`, series)),
  );
}

function values({ series }: Chart): number[][] {
  return series.map(({ dots }) => dots.map(({ y }) => Number(y.toFixed(6))));
}

test("a throughput curve comes with its speed-up and efficiency", () => {
  const [{ charts: [throughput, speedup, efficiency] }] = panels([
    syntheticSeries({ 2: 100, 4: 150, 16: 200 }),
  ]);
  assert.deepEqual([throughput, speedup, efficiency].flatMap(values), [
    [100, 150, 200],
    [1, 1.5, 2],
    [100, 75, 25],
  ]);
  assert.deepEqual(speedup.ideal, [{ x: 2, y: 1 }, { x: 16, y: 8 }]);
  assert.deepEqual(speedup.series[0].dots.map((dot) => dot.oversubscribed), [
    false,
    false,
    true,
  ]);
});

test("percentiles at one thread count make one series", () => {
  const latency = (percentile: number) =>
    syntheticSeries({ 2: percentile * 10 }, {
      metric: { name: "latency", unit: "ns", better: "lower", percentile },
    });
  const [{ charts }] = panels([latency(99), latency(50)]);
  assert.deepEqual(charts.map((chart) => [chart.kind, values(chart)]), [[
    "percentiles",
    [[500, 990]],
  ]]);
});

test("different work never shares a chart", () => {
  const found = panels([syntheticSeries({ 1: 1 })], [
    syntheticSeries({ 1: 2 }, { work: { capacity: 64 } }),
  ]);
  assert.deepEqual(found.map(({ work, charts }) => [work, values(charts[0])]), [
    ["capacity 16, type int32", [[1]]],
    ["capacity 64", [[2]]],
  ]);
});

test("many runs with peers are split by subject, each run in its own style", () => {
  const run = () => [
    syntheticSeries({ 1: 1 }, { subject: "ring", rival: true }),
    syntheticSeries({ 1: 2 }),
  ];
  const found = panels(...Array.from({ length: 5 }, run));
  assert.deepEqual(
    found.map((
      { charts: [{ series }] },
    ) => [series[0].isPeer, series.map(({ style }) => style)]),
    [
      [false, [0, 1, 2, 3, 4]],
      [true, [0, 1, 2, 3, 4]],
    ],
  );
});

test("cases of one bar each share a chart", () => {
  const run = (cost: number) =>
    ["load", "add"].map((name, index) =>
      syntheticSeries({ 1: cost + index }, { case: name })
    );
  const [{ charts: [chart] }] = panels(run(10), run(20));
  assert.deepEqual(values(chart), [[10], [20], [11], [21]]);
  assert.equal(chart.series[1].label, "load · run 1");
});
