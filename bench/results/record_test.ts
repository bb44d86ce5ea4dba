import { hostname } from "node:os";
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { addProcess, startResult } from "./record.ts";
import { toResult } from "./schema.ts";
import { syntheticResult, syntheticSeries } from "./synthetic_fixture.ts";

test("startResult() describes this machine and runtime in a valid, unfinished result", () => {
  const result = startResult({ settings: {} });
  const { machine, software } = result;
  assert.deepEqual(toResult(JSON.parse(JSON.stringify(result))), result);
  assert.equal(result.complete, false);
  assert.equal(software.runtime, "Bun" in globalThis ? "bun" : "deno");
  assert.equal(result.label, `${software.runtime} ${software.runtimeVersion}`);
  assert.ok(machine.usableCores <= machine.logicalCores);
  assert.ok(machine.memoryBytes > 2 ** 26);
  assert.ok(!JSON.stringify(result).includes(`"${hostname()}"`));
});

test("addProcess() groups samples by series, thread count and process", () => {
  const result = syntheticResult("run", []);
  const ours = syntheticSeries({});
  addProcess(result, ours, 2, [1, 2]);
  addProcess(
    result,
    { ...ours, metric: { ...ours.metric, percentile: 99 } },
    2,
    [3],
  );
  addProcess(result, ours, 4, [4]);
  addProcess(result, { ...ours }, 2, [5]);
  assert.deepEqual(result.series.map(({ points }) => points), [
    [
      { threads: 2, processes: [{ samples: [1, 2] }, { samples: [5] }] },
      { threads: 4, processes: [{ samples: [4] }] },
    ],
    [{ threads: 2, processes: [{ samples: [3] }] }],
  ]);
});

test("addProcess() refuses samples that could not be read back", () => {
  const result = syntheticResult("run", []);
  for (const samples of [[], [NaN], [1, Infinity], [-1]]) {
    assert.throws(
      () => addProcess(result, syntheticSeries({}), 1, samples),
      RangeError,
    );
  }
  assert.deepEqual(result.series, []);
});
