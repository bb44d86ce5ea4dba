import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { compareAll, compareSides } from "../compare/comparison.ts";
import { verdictOf } from "../compare/ratio.ts";
import { seriesName } from "./names.ts";
import { realRuns, storedRun } from "./stored_files_fixture.ts";
import { toResult } from "./schema.ts";

test("real files of version 1 open, and compare as they always did", () => {
  const runs = realRuns();
  assert.deepEqual(runs.map(({ software }) => software.runtime), [
    "deno",
    "bun",
  ]);
  const [{ pairs, notCompared }] = compareAll(runs);
  assert.deepEqual(notCompared, []);
  assert.equal(pairs.length, 20);
  const [{ series, base, ratio }] = pairs;
  assert.deepEqual(
    [
      seriesName(series),
      base.threads,
      ratio.value.toFixed(2),
      verdictOf(ratio),
    ],
    ["queue: int32, one at a time (quiesce), throughput", 1, "1.63", "faster"],
  );
});

const asStored = (name) =>
  JSON.parse(
    readFileSync(new URL(`./testdata/${name}.json`, import.meta.url), "utf8"),
  );

test("a real paired file opens whole, and gives the ratios that its run printed", () => {
  const { ratios, ...stored } = asStored("v1_against");
  const run = storedRun("v1_against");
  assert.deepEqual(run, stored);
  const rounded = (...values) => values.map((value) => value.toFixed(6));
  assert.deepEqual(
    compareSides(run).pairs.map(({ ratio: { value, interval } }) =>
      rounded(value, interval.low, interval.high)
    ),
    ratios.map(({ ratio, low, high }) => rounded(ratio, low, high)),
  );
});

test("a real stress file opens whole, with a curve for each scenario", () => {
  const { seed, scenarios, machine } = asStored("stress_v1");
  const run = storedRun("stress_v1");
  assert.deepEqual([run.stress, run.machine], [{ seed, scenarios }, machine]);
  assert.deepEqual(
    run.series.flatMap(({ points }) =>
      points.map(({ processes }) => processes.length)
    ),
    scenarios.map(({ rounds }) => rounds),
  );
});

test("the manual's example is a valid file, and the manual names each key of a real one", () => {
  const manual = readFileSync(
    new URL("../../docs/result-format.md", import.meta.url),
    "utf8",
  );
  const example = JSON.parse(manual.match(/```json([^`]+)```/)![1]);
  assert.deepEqual(toResult(example), example);
  JSON.stringify(realRuns()[0], (key, value) => {
    if (/^[a-z]/.test(key)) assert.ok(manual.includes(`"${key}":`), key);
    return key === "settings" || key === "work" ? undefined : value;
  });
});
