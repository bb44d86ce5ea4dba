/**
 * In each cycle a sweeper of a new pool throws or stalls in mid-mark. Its marks
 * are then incomplete, so a sweep based on them would free live objects. A stalled
 * sweeper wakes during later collections, and must not corrupt their marks.
 */
import { Heap, type HeapHandle } from "../../mod.ts";
import { allocateAs, PLANT_FAULT } from "../../src/internal.ts";
import { checkNode, growTree } from "../oracles/object_contents.ts";
import { timed } from "../oracles/timeout.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  collectAndCompare,
  MIB,
  withParallelHeap,
} from "../support/parallel_heap.ts";

const DEPTH = 10;
const GIVE_UP_MS = 20;
const COLLECTIONS_AFTER = 4;

const FAULTS = [
  { name: "a sweeper that throws", kind: "throw", isTimed: false },
  {
    name: "a stall that the collector gives up on",
    kind: "stall",
    isTimed: false,
  },
  {
    name: "a stall that outlasts the caller's timeout",
    kind: "stall",
    isTimed: true,
  },
] as const;

interface Props {
  readonly handle: HeapHandle;
  readonly fault: typeof FAULTS[number];
  readonly sweepers: number;
  readonly faultySweeper: number;
  /** 1 while the sweeper stalls. */
  readonly release: Int32Array;
}

function collector(
  { handle, fault, sweepers, faultySweeper, release }: Props,
  self: WorkerContext,
): void {
  const heap = Heap.attach(handle);
  const mutator = heap.mutator();
  const growFor = (owner: number, id: number) => {
    allocateAs(mutator, owner);
    return growTree(mutator, id, DEPTH);
  };
  const trees = Array.from(
    { length: sweepers },
    (_, owner) => mutator.pushRoot(growFor(owner, owner + 1)),
  );
  const checkTrees = () => {
    // If a tree has been freed, this overwrites it.
    growFor(faultySweeper, -1);
    trees.forEach((tree, owner) =>
      self.count("objects checked", checkNode(mutator, tree, owner + 1))
    );
  };
  const collectWithTimeout = () => {
    const before = heap.stats.collections;
    const awaited = timed(GIVE_UP_MS, (options) => mutator.collect(options));
    if (awaited === undefined) return;
    mustHold(
      heap.stats.collections === before,
      "lost: a marking that timed out was swept",
    );
    mustHold(
      /sweeper/.test(awaited),
      `vague: a timeout blamed ${awaited}`,
    );
    self.count("timeouts");
  };
  const faultHappened = () =>
    fault.kind === "throw"
      ? heap.stats.failedMarkings > 0
      : Atomics.load(release, 0) === 1;

  self.doing(`collecting until ${fault.name}`);
  while (!faultHappened()) {
    if (fault.isTimed) collectWithTimeout();
    else collectAndCompare(mutator, trees, self);
    checkTrees();
  }
  mustHold(
    heap.stats.failedMarkings > 0,
    "early end: a marking ended without its stalled sweeper",
  );
  self.count("failed markings", heap.stats.failedMarkings);
  self.doing(`collecting after ${fault.name}`);
  for (let i = 0; i < 2 * COLLECTIONS_AFTER; i++) {
    if (i === COLLECTIONS_AFTER) {
      // What the sweeper was marking when it stalled is garbage by the time that it goes on.
      for (const _ of trees) mutator.popRoot();
      trees.forEach((_, owner) =>
        trees[owner] = mutator.pushRoot(growFor(owner, owner + 1))
      );
      Atomics.store(release, 0, 2);
      Atomics.notify(release, 0);
    }
    collectAndCompare(mutator, trees, self);
    checkTrees();
  }
  mutator.close();
}

export const faultSweeper: Scenario = {
  name: "fault-sweeper",
  summary:
    "A marking in which a sweeper throws or stalls never leads to a sweep",
  threads: 3,
  cycles: 21,
  atLeast: { "objects checked": 100_000, "failed markings": 21, "timeouts": 1 },
  roles: { collector },
  async run(main) {
    // The first sweeper is the collecting thread itself.
    const sweepers = Math.max(2, main.threads);
    for (let cycle = 0; cycle < main.cycles; cycle++) {
      const fault = FAULTS[cycle % FAULTS.length];
      const faultySweeper = main.random.between(1, sweepers - 1);
      const release = new Int32Array(new SharedArrayBuffer(4));
      const pool = {
        count: sweepers,
        stallTimeoutMs: fault.kind === "stall" && !fault.isTimed
          ? GIVE_UP_MS
          : 0,
        [PLANT_FAULT]: { sweeper: faultySweeper, kind: fault.kind, release },
      };
      await withParallelHeap(
        main,
        { maxBytes: (1 + sweepers / 4) * MIB, pool },
        ({ handle }) =>
          main.runPhase(
            group(1, collector, {
              handle,
              fault,
              sweepers,
              faultySweeper,
              release,
            }),
          ),
      );
      main.cycle();
    }
  },
};
