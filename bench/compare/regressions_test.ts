import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Result } from "../results/format.ts";
import { fromStress } from "../results/stress_results.ts";
import {
  pointOf,
  syntheticResult,
  syntheticSeries,
  syntheticStress,
} from "../results/synthetic_fixture.ts";
import { compareAll } from "./comparison.ts";
import { findRegressions } from "./regressions.ts";

/** Counts the failures, and the losses within the noise, of these medians against a steady 100. */
function countFindings(
  medians: number[],
  changes: Partial<Result> = {},
): number[] {
  const peer = (value: number) =>
    syntheticSeries({ 1: value }, { subject: "ring", rival: true });
  const { failures, withinNoise } = findRegressions(
    compareAll([
      syntheticResult("old", [syntheticSeries({ 1: 100 }), peer(100)]),
      syntheticResult("new", [
        syntheticSeries({}, { points: [pointOf(medians)] }),
        peer(1),
      ], changes),
    ]),
    0.9,
  );
  return [failures.length, withinNoise.length];
}

test("--fail-below fails a clear loss of ours, but not a peer's loss", () => {
  assert.deepEqual(countFindings([69, 70, 71]), [1, 0]);
  assert.deepEqual(countFindings([91, 92, 93]), [0, 0]);
});

test("--fail-below reports a loss that noise could explain, without failing", () => {
  assert.deepEqual(countFindings([50, 80, 110]), [0, 1]);
});

test("--fail-below judges a single process by its bare ratio", () => {
  assert.deepEqual(countFindings([89]), [1, 0]);
});

test("--fail-below fails an interrupted run", () => {
  assert.deepEqual(countFindings([99, 100, 101], { complete: false }), [1, 0]);
});

test("--fail-below refuses to pass runs that have nothing in common", () => {
  assert.throws(() => countFindings([100], { series: [] }), /nothing to judge/);
});

test("--fail-below judges the marker, whose subjects have other names", () => {
  const run = (value) =>
    syntheticResult("run", [
      syntheticSeries({ 2: value }, { subject: "parallel" }),
    ]);
  const { failures } = findRegressions(compareAll([run(100), run(50)]), 0.9);
  assert.equal(failures.length, 1);
});

test("--fail-below fails a scenario that failed or clearly slowed, but not on one round's rate", () => {
  const counts = (rates) => {
    const runs = [[99, 100, 101], rates].map((rates) =>
      fromStress(syntheticStress("run", { "gc-lock": rates }))
    );
    return Object.values(findRegressions(compareAll(runs), 0.9)).map((
      { length },
    ) => length);
  };
  // Failures, losses within the noise, and what was not judged.
  assert.deepEqual([[], [49, 50, 51], [50], [99, 100, 101]].map(counts), [
    [1, 0, 0],
    [1, 0, 0],
    [0, 0, 1],
    [0, 0, 0],
  ]);
});
