import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Result } from "../results/format.ts";
import {
  pointOf,
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { compareAll } from "./comparison.ts";
import { applyGate } from "./regressions.ts";

/** How many failures and doubts a run with these process medians gets against a steady 100. */
function gate(medians: number[], changes: Partial<Result> = {}): number[] {
  const rival = (value: number) =>
    syntheticSeries({ 1: value }, { subject: "ring", rival: true });
  const { failures, doubts } = applyGate(
    compareAll([
      syntheticResult("old", [syntheticSeries({ 1: 100 }), rival(100)]),
      syntheticResult("new", [
        syntheticSeries({}, { points: [pointOf(medians)] }),
        rival(1),
      ], changes),
    ]),
    0.9,
  );
  return [failures.length, doubts.length];
}

test("the gate fails a clear loss of ours, and no loss of a rival's", () => {
  assert.deepEqual(gate([69, 70, 71]), [1, 0]);
  assert.deepEqual(gate([91, 92, 93]), [0, 0]);
});

test("the gate reports a loss that noise could explain, without failing", () => {
  assert.deepEqual(gate([50, 80, 110]), [0, 1]);
});

test("the gate takes a single process at its word", () => {
  assert.deepEqual(gate([89]), [1, 0]);
});

test("the gate fails an interrupted run", () => {
  assert.deepEqual(gate([99, 100, 101], { complete: false }), [1, 0]);
});

test("the gate refuses to pass runs that have nothing in common", () => {
  assert.throws(() => gate([100], { series: [] }), /nothing to judge/);
});
