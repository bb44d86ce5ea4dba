import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { addProcess } from "./record.ts";
import { syntheticResult, syntheticSeries } from "./synthetic_fixture.ts";

test("addProcess() groups samples by series, thread count and process", () => {
  const result = syntheticResult("run", []);
  const ours = syntheticSeries({});
  addProcess(result, ours, { threads: 2 }, [1, 2]);
  addProcess(
    result,
    { ...ours, metric: { ...ours.metric, percentile: 99 } },
    { threads: 2 },
    [3],
  );
  addProcess(result, ours, { threads: 4 }, [4]);
  addProcess(result, { ...ours }, { threads: 2 }, [5]);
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
      () => addProcess(result, syntheticSeries({}), { threads: 1 }, samples),
      RangeError,
    );
  }
  assert.deepEqual(result.series, []);
});
