import { test } from "node:test";
import { Heap } from "../../mod.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { binaryTreesProgram } from "./binary_trees.ts";

test("a run at depth 10 gives the Benchmarks Game's check values", () => {
  const expected = [4095, 31744, 32512, 32704, 32752, 2047];
  const program = binaryTreesProgram(10, 2 ** 18);
  const heap = Heap.create({ maxBytes: program.heapBytes });
  const mutator = heap.mutator();
  assert.deepEqual(program.run(mutator, { index: 0, count: 1 }), expected);
  assert.deepEqual(program.checks, expected);
  assert.ok(heap.stats.collections > 10);
  mutator.close();
});

test("the checks for depth 21 are the Game's too", () => {
  assert.deepEqual(binaryTreesProgram(21, 0).checks, [
    8388607,
    65011712,
    66584576,
    66977792,
    67076096,
    67100672,
    67106816,
    67108352,
    67108736,
    67108832,
    4194303,
  ]);
});
