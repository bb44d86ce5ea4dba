import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { Random } from "../../src/harness/random.ts";
import {
  pointOf,
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { compareAll } from "./comparison.ts";
import { driftOf } from "./drift.ts";
import { MIN_DRIFT, ratioOf, verdictOf } from "./ratio.ts";

const isClear = (ratio) => verdictOf(ratio) !== "no clear difference";
const runOf = (points, changes) =>
  syntheticResult("run", [syntheticSeries({}, { points, ...changes })]);

/** A synthetic host that is mostly slow in one run and mostly fast in another. */
function driftingRun(random) {
  const slowShare = random.chance(0.5) ? 0.75 : 0.25;
  const draw = () =>
    (random.chance(slowShare) ? 1 : 1.5) * (1 + random.fraction() / 50);
  return runOf(
    Array.from(
      { length: 13 },
      (_, i) => pointOf(Array.from({ length: 5 }, draw), i + 1),
    ),
  );
}

test("slow periods that last a whole run are not called a difference: synthetic", () => {
  const random = new Random(1);
  const pairs = Array.from(
    { length: 200 },
    () => compareAll([driftingRun(random), driftingRun(random)])[0].pairs,
  ).flat();
  const share = (judge) =>
    pairs.map(judge).filter(isClear).length / pairs.length;
  assert.ok(share(({ base, other }) => ratioOf(base, other, "higher")) > 0.05);
  assert.ok(share(({ ratio }) => ratio) <= 0.05);
});

test("the less steady run decides, by its typical point", () => {
  const steady = pointOf([100, 100, 100]);
  const noisy = pointOf([-1, 0, 1].map(Math.exp));
  assert.equal(driftOf(runOf([steady, steady, noisy])), MIN_DRIFT);
  const drift = driftOf(runOf([steady]), runOf([steady, noisy, noisy]));
  assert.equal(Math.log(drift).toFixed(6), "2.000000");
  assert.equal(
    driftOf(runOf([pointOf([1, 9]), pointOf([0, 1, 9])])),
    MIN_DRIFT,
  );
});

test("an unsteady machine does not hide a change in bytes", () => {
  const metric = { name: "slot", unit: "bytes", better: "lower" };
  const [base, other] = [8, 9].map((bytes) =>
    syntheticResult("run", [
      syntheticSeries({ 1: bytes }, { metric }),
      syntheticSeries({}, { points: [pointOf([1, 2, 4])] }),
    ])
  );
  assert.equal(
    verdictOf(compareAll([base, other])[0].pairs[0].ratio),
    "slower",
  );
});
