/**
 * What the tests and the suites need in order to inspect a heap and to control its sweepers.
 * Nothing in the library calls these.
 */
import type { PoolSettings } from "../marker/pool_defaults.ts";
import { Sweeper } from "../marker/sweeper.ts";
import { Region } from "../memory/region.ts";
import { Deadline } from "../wait/deadline.ts";
import { blockSteps } from "../wait/steps.ts";
import type { MutatorCore } from "./mutator_core.ts";
import { AREA, PAGE_SHIFT, PAGE_WORDS, QUEUE } from "./geometry.ts";
import { type Heap, openMutators } from "./heap.ts";
import type { Mutator } from "./mutator.ts";
import { CHUNK_SLOTS, RootChunks } from "./roots/root_chunks.ts";
import { Space } from "./space.ts";
import type { HeapStats } from "./stats.ts";

function coreOf(mutator: Mutator): MutatorCore {
  for (const open of openMutators.values()) {
    if (open.mutator === mutator) return open.core;
  }
  throw new Error("Cannot inspect the mutator: it has been closed");
}

function spaceOf(heap: Heap): Space {
  return new Space(Region.attach("Heap", heap.handle));
}

/** Puts the mutator's next objects into pages of `owner`, as if that thread had made them. */
export function allocateAs(mutator: Mutator, owner: number): void {
  coreOf(mutator).allocator.workFor(owner);
}

/** Collects as an allocation does that finds the heap full: if it may, the young objects alone. */
export function collectYoung(mutator: Mutator): HeapStats {
  const method = "collectYoung";
  const core = coreOf(mutator);
  core.safepointState.enter(method);
  const wish = { mayBeYoung: true };
  const steps = core.collectSteps(method, "inside", Deadline.NEVER, wish);
  return blockSteps(steps, Deadline.NEVER);
}

/** Claims all the room that is set aside for roots, for a thread `id` that does not exist. */
export function occupyRootPages(mutator: Mutator, id: number): void {
  const { space, allocator } = coreOf(mutator);
  const chunks = new RootChunks(space, allocator, id);
  const count = space.firstPage * PAGE_WORDS / (1 + CHUNK_SLOTS);
  // The last one is its spare.
  for (let claimed = 1; claimed < count; claimed++) chunks.claim();
}

/** The objects that the mutator's own last collection marked. No other may have run since. */
export function liveObjects(mutator: Mutator): number[] {
  const { collector: { marks }, references, space: { kinds } } = coreOf(
    mutator,
  );
  const refs = [];
  for (let at = marks.indexOf(1); at >= 0; at = marks.indexOf(1, at + 1)) {
    const kind = kinds[at >> PAGE_SHIFT];
    if (kind !== QUEUE && kind !== AREA) refs.push(references.refOf(at));
  }
  return refs;
}

/** Opens a pool, before any collection, whose sweepers are threads that call `serveAsSweeper`. */
export function openSweepers(
  heap: Heap,
  settings: Partial<PoolSettings>,
): void {
  const { poolState } = spaceOf(heap);
  if (!poolState.open(settings)) throw new Error("The heap has a pool already");
  for (let index = 1; index < poolState.settings.count; index++) {
    poolState.join(index);
  }
}

/** Makes this thread sweeper `index` until `stopSweepers`. */
export function serveAsSweeper(heap: Heap, index: number): void {
  const space = spaceOf(heap);
  new Sweeper(space.poolState, space.model(), index).serve();
}

/** Ends every `serveAsSweeper`. */
export function stopSweepers(heap: Heap): void {
  spaceOf(heap).poolState.stop();
}
