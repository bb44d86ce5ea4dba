import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Result, Series } from "../results/format.ts";
import {
  pointOf,
  syntheticMachine,
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import {
  compareAll,
  compareSides,
  sidesOf,
  withDistinctLabels,
} from "./comparison.ts";

function compare(
  base: Series[],
  other: Series[],
  changes: Partial<Result> = {},
) {
  return compareAll([
    syntheticResult("A", base),
    syntheticResult("B", other, changes),
  ])[0];
}

test("points are paired by work and thread count, and the rest is listed", () => {
  const { pairs, notCompared } = compare(
    [
      syntheticSeries({ 1: 10, 2: 20, 4: 40 }),
      syntheticSeries({ 1: 1 }, { benchmark: "area" }),
    ],
    [
      syntheticSeries({ 1: 1 }, { subject: "ring" }),
      syntheticSeries({ 2: 40, 4: 10, 8: 80 }),
    ],
    { machine: syntheticMachine(2) },
  );
  assert.deepEqual(
    pairs.map((
      { base, ratio, oversubscribed },
    ) => [base.threads, ratio.value, oversubscribed]),
    [[2, 2, false], [4, 0.25, true]],
  );
  assert.deepEqual(notCompared, [
    "queue: int32 (quiesce): missing from B at thread count 1",
    "area: missing from B",
    "queue: int32 (ring): missing from A",
    "queue: int32 (quiesce): missing from A at thread count 8",
  ]);
});

test("different work is not compared, and the difference is named", () => {
  const base = syntheticSeries({ 1: 10 });
  for (
    const [changes, difference] of [
      [{ work: { ...base.work, capacity: 64 } }, "capacity: 16 → 64"],
      [{ work: { ...base.work, batch: 8 } }, "batch: not set → 8"],
      [
        { metric: { ...base.metric, unit: "bytes/s" } },
        "unit: messages/s → bytes/s",
      ],
    ] as const
  ) {
    const { pairs, notCompared } = compare([base], [{ ...base, ...changes }]);
    assert.deepEqual(pairs, []);
    assert.deepEqual(notCompared, [
      `queue: int32 (quiesce), throughput: different work (${difference})`,
    ]);
  }
});

test("other settings and versions are listed, and the work is still compared", () => {
  const { pairs, differences } = compare(
    [syntheticSeries({ 1: 10 }, { subject: "ring", subjectVersion: "1" })],
    [syntheticSeries({ 1: 10 }, { subject: "ring", subjectVersion: "2" })],
    { settings: { quick: true, processes: 3 } },
  );
  assert.equal(pairs.length, 1);
  assert.deepEqual(differences, ["quick: false → true", "ring: 1 → 2"]);
});

test("withDistinctLabels() numbers the labels that repeat", () => {
  const results = ["a", "a #2", "a", " "].map((label) =>
    syntheticResult(label, [])
  );
  assert.deepEqual(withDistinctLabels(results).map(({ label }) => label), [
    "a",
    "a #2",
    "a #3",
    "unnamed",
  ]);
});

test("only the two sides of one file are paired, more cautiously if it stopped early", () => {
  const side = (
    values,
  ) => [syntheticSeries({}, { points: [{ ...pointOf(values), rotation: 0 }] })];
  const run = (stopsEarly) =>
    syntheticResult("new", side([79, 40, 162, 81]), {
      against: {
        label: "old",
        libraryVersion: "0.0.0",
        stopsEarly,
        series: side([100, 50, 200, 100]),
        skipped: [],
      },
    });
  const [fixed, early] = [false, true].map((stopsEarly) =>
    compareSides(run(stopsEarly)).pairs[0].ratio.interval.high
  );
  assert.ok(fixed < early && early < 0.9, `${fixed}, ${early}`);
  const [{ isPaired, pairs }] = compareAll([sidesOf(run(true))[0], run(true)]);
  assert.deepEqual([isPaired, pairs[0].ratio.interval.high > 1], [false, true]);
});
