import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { Region } from "../memory/region.ts";
import { threadId } from "../runtime/this_thread.ts";
import { Heap } from "./heap.ts";
import { OpenHeap } from "./open_heap.ts";
import { dropKeptRoots } from "./roots/kept_roots.ts";
import { Space } from "./space.ts";

const OPERATIONS = ["load", "store", "and", "or", "add", "compareExchange"];

/** Runs `body`, and `other` before its atomic operation number `step`. False if it has too few. */
function interleave(body, step, other) {
  const real = Object.fromEntries(OPERATIONS.map((op) => [op, Atomics[op]]));
  let steps = 0;
  for (const op of OPERATIONS) {
    Atomics[op] = (...args) => {
      if (steps++ === step) other();
      return real[op](...args);
    };
  }
  try {
    body();
  } finally {
    Object.assign(Atomics, real);
  }
  return steps > step;
}

// The explorer's threads end only as killed ones do, which keep no roots.
test("an eviction at any step of a parked mutator's own cleanup is true once, and frees its roots", () => {
  for (let step = 0, isInside = true; isInside; step++) {
    const heap = Heap.create({ maxBytes: 2 ** 18, maxThreads: 2 });
    const region = Region.attach("Heap", heap.handle);
    const [open, space] = [new OpenHeap(region), new Space(region)];
    const mutator = heap.mutator();
    mutator.root(mutator.allocString("left behind"));
    const ending = { threadId: threadId(), wasKilled: false };
    const answers = [];
    const evict = () => answers.push(open.evict(mutator.id));
    mutator.blocking(() => {
      isInside = interleave(() => open.recover(ending), step, evict);
      if (!isInside) evict();
      // Before the second eviction, which a program need not make.
      assert.ok(!dropKeptRoots(space, mutator.id), `roots at step ${step}`);
      evict();
      assert.deepEqual(answers, [true, false], `at step ${step}`);
    });
  }
});
