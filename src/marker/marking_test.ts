/** The marker on an object model of its caller's, which is unlike the heap's. */
import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { PoolState } from "./pool_state.ts";
import { isQuiescent, markInParallel, markSerially } from "./marking.ts";
import { blankMarks } from "./marks.ts";
import { PrefetchTuner } from "./prefetch_tuner.ts";
import { Tracer } from "./tracer.ts";
import { startPool } from "./pool.ts";
import { POOL_SETTINGS } from "./pool_options.ts";

const OBJECTS = 128;
const STRIDE = 301;
const COUNT = 3;

const shared = (Type, length) =>
  new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
const createPoolState = () =>
  new PoolState(shared(Int32Array, PoolState.wordsFor(COUNT)));

function createModel() {
  const owners = shared(Uint16Array, OBJECTS / 4);
  owners.forEach((_, page) => owners[page] = page);
  const words = shared(Int32Array, OBJECTS * STRIDE);
  const marks = shared(Uint8Array, OBJECTS);
  return { words, stride: STRIDE, headerWords: 1, marks, owners, pageShift: 2 };
}

const REF = fc.nat(OBJECTS - 1);
const CHILDREN = fc.oneof(
  { weight: 60, arbitrary: fc.array(REF, { maxLength: 3 }) },
  {
    weight: 1,
    arbitrary: REF.map((last) => [...new Array(STRIDE - 2).fill(0), last]),
  },
);
const GRAPHS = fc.array(CHILDREN, { minLength: OBJECTS, maxLength: OBJECTS });

function marksWhatAWalkReaches(model, mark) {
  return fc.assert(
    fc.property(GRAPHS, fc.array(REF), (graph, roots) => {
      graph.forEach((children, ref) =>
        model.words.set([children.length, ...children], ref * STRIDE)
      );
      const reached = new Set(roots);
      for (const ref of reached) {
        if (ref !== 0) graph[ref].forEach(reached.add, reached);
      }
      mark((visit) => roots.forEach((ref) => visit(ref)));
      assert.deepEqual(
        Array.from(model.marks, (mark) => mark & 1),
        graph.map((_, ref) => Number(ref !== 0 && reached.has(ref))),
      );
    }),
    QUICK,
  );
}

test("a serial marking marks what a walk reaches", () => {
  const model = createModel();
  return marksWhatAWalkReaches(model, (roots) => markSerially(model, roots));
});

for (const count of [1, COUNT]) {
  test(`a tracer that always prefetches marks what a walk reaches, among ${count}`, () => {
    const model = createModel();
    // With a clock that measures nothing, it never changes its mind.
    const tuner = new PrefetchTuner(() => NaN);
    tuner.prefetches = true;
    const options = { index: 0, count, stackSize: 1, forwardBatch: 2 };
    return marksWhatAWalkReaches(model, (roots) => {
      const tracer = new Tracer(model, options, tuner);
      tracer.forwards = true;
      blankMarks(model, count);
      roots((ref) => ref && tracer.mark(ref));
      while (tracer.hasWork) {
        tracer.trace(16);
        while (tracer.foreignCount > 0) {
          tracer.mark(tracer.foreign[--tracer.foreignCount]);
        }
      }
      assert.ok(tuner.prefetches);
    });
  });
}

test("the work of sweepers that never joined stays with the collector", () => {
  const [poolState, model] = [createPoolState(), createModel()];
  poolState.open({ count: COUNT });
  return marksWhatAWalkReaches(model, (roots) => {
    const { complete, forwarded, stolen } = markInParallel(
      poolState,
      model,
      roots,
    );
    assert.deepEqual([complete, forwarded, stolen], [true, 0, 0]);
  });
});

test("sweepers with one inbox slot and the smallest stacks mark what a walk reaches", async () => {
  const [poolState, model] = [createPoolState(), createModel()];
  const cramped = { inboxSlots: 1, stackSize: 1, quantum: 1, spins: 0 };
  const options = {
    count: COUNT,
    forwardBatch: 2,
    stallTimeoutMs: 30_000,
    [POOL_SETTINGS]: cramped,
  };
  const pool = await startPool(
    poolState,
    model,
    options,
    (open) => Promise.resolve(open()),
  );
  let forwarded = 0;
  await marksWhatAWalkReaches(model, (roots) => {
    const marking = markInParallel(poolState, model, roots);
    assert.ok(marking.complete && isQuiescent(poolState));
    forwarded += marking.forwarded;
  }).finally(pool.close);
  assert.ok(forwarded > 0);
});

test("a marking gets through freed cells: counts below 0, and references past the marks", () => {
  const model = { ...createModel(), marks: shared(Uint8Array, 8) };
  model.words.set([3, 2, 9, 3], 1 * STRIDE);
  model.words.set([-5], 2 * STRIDE);
  model.words.set([2, 9, 10], 3 * STRIDE);
  model.words.set([1, 9], 9 * STRIDE);
  markSerially(model, (visit) => [1, 9].forEach((ref) => visit(ref)));
  assert.deepEqual([...model.marks], [0, 1, 1, 1, 0, 0, 0, 0]);
});
