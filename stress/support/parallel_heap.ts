/** What the heap's scenarios share: a heap that always marks in parallel, and its final checks. */
import {
  Heap,
  type HeapOptions,
  type Mutator,
  type SweeperOptions,
} from "../../mod.ts";
import { liveObjects } from "../../src/internal.ts";
import { checkEmpty, checkMarked, walk } from "../oracles/reachability.ts";
import { mustHold } from "../oracles/violation.ts";
import type { MainContext, WorkerContext } from "../runner/scenario.ts";

export const MIB = 2 ** 20;

/**
 * Runs `body` on a new heap, which it must leave with nothing alive. Unless it
 * asks for a `pool` of its own, `main.threads` sweepers mark, and never fail.
 */
export async function withParallelHeap(
  main: MainContext,
  { pool: ownPool, ...options }: HeapOptions & { pool?: SweeperOptions },
  body: (heap: Heap) => Promise<unknown>,
): Promise<void> {
  const heap = Heap.create({ ...options, marking: "parallel" });
  // A collector that gave up on its sweepers and marked alone would hide their hang.
  const pool = await main.starting(
    heap.startSweepers(ownPool ?? { count: main.threads, stallTimeoutMs: 0 }),
  );
  await body(heap);

  const mutator = heap.mutator();
  const stats = await mutator.collectAsync();
  mutator.close();
  await pool.close();
  mustHold(
    ownPool !== undefined || stats.failedMarkings === 0,
    () => `${stats.failedMarkings} markings failed: ${pool.errors.join("; ")}`,
  );
  checkEmpty(stats);
  main.count("forwarded", stats.totalForwarded);
  main.count("stolen", stats.totalStolen);
}

/**
 * Collects while no other thread uses the heap, and checks the marks against a walk from
 * `roots`.
 */
export function collectAndCompare(
  mutator: Mutator,
  roots: Iterable<number>,
  self: WorkerContext,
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
