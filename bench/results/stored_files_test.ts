import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { compareAll } from "../compare/comparison.ts";
import { verdictOf } from "../compare/ratio.ts";
import { seriesName } from "./names.ts";
import { realRuns } from "./stored_files_fixture.ts";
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
