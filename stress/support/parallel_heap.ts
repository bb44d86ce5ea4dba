/** What the heap's scenarios share: a heap that always marks in parallel, and its final audit. */
import {
  Heap,
  type HeapOptions,
  type Mutator,
  type SweeperOptions,
} from "../../mod.ts";
import { liveObjects } from "../../src/internal.ts";
import { checkEmpty, checkMarked, walk } from "../oracles/reachability.ts";
import { mustHold } from "../oracles/violation.ts";
import type { Actor, Stage } from "../runner/scenario.ts";

export const MIB = 2 ** 20;

/**
 * Runs `story` on a new heap, which it must leave with nothing alive. Unless it
 * asks for a `pool` of its own, `stage.threads` sweepers mark, and never fail.
 */
export async function withSweptHeap(
  stage: Stage,
  { pool: ownPool, ...options }: HeapOptions & { pool?: SweeperOptions },
  story: (heap: Heap) => Promise<unknown>,
): Promise<void> {
  const heap = Heap.create({ ...options, marking: "parallel" });
  // A collector that gave up on its sweepers and marked alone would hide their hang.
  const pool = await stage.starting(
    heap.startSweepers(ownPool ?? { count: stage.threads, stallTimeoutMs: 0 }),
  );
  await story(heap);

  const mutator = heap.mutator();
  const stats = await mutator.collectAsync();
  mutator.close();
  await pool.close();
  mustHold(
    ownPool !== undefined || stats.failedMarkings === 0,
    () => `${stats.failedMarkings} markings failed: ${pool.errors.join("; ")}`,
  );
  checkEmpty(stats);
  stage.count("forwarded", stats.totalForwarded);
  stage.count("stolen", stats.totalStolen);
}

/** Collects while no other thread uses the heap, and checks the marks against a walk from `roots`. */
export function collectAndCompare(
  mutator: Mutator,
  roots: Iterable<number>,
  self: Actor,
): void {
  const reached = walk(mutator, roots);
  const stats = mutator.collect();
  checkMarked(reached, liveObjects(mutator));
  mustHold(
    stats.liveObjects === reached.size,
    () =>
      `the sweep left ${stats.liveObjects} objects, of which ${reached.size} are reachable`,
  );
  self.count("objects marked", reached.size);
}
