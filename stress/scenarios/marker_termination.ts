/** Repeatedly marks the graph shapes for which termination is hardest to detect. */
import { Heap, type HeapHandle, type Mutator } from "../../mod.ts";
import { allocateAs } from "../../src/internal.ts";
import { growTree } from "../oracles/object_contents.ts";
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

/**
 * Builds a graph across the pages of `self.threads` owners, and returns the roots that it
 * pushed.
 */
type Shape = (mutator: Mutator, self: WorkerContext) => number[];

function chain(
  mutator: Mutator,
  links: number,
  ownerOf: (link: number) => number,
): number {
  mutator.pushRoot(0);
  for (let link = 0; link < links; link++) {
    allocateAs(mutator, ownerOf(link));
    const head = mutator.alloc(1, 0);
    mutator.setRef(head, 0, mutator.popRoot());
    mutator.pushRoot(head);
  }
  return mutator.pushRoot(mutator.popRoot());
}

const SHAPES: Record<string, Shape> = {
  "an empty heap": () => [],
  "a tiny graph": (mutator, { random, threads }) => [
    chain(mutator, random.between(1, 3), () => random.below(threads)),
  ],
  "equal chains, which all end at once": (mutator, { random, threads }) => {
    const links = random.between(1, 200);
    return Array.from(
      { length: threads },
      (_, owner) => chain(mutator, links, () => owner),
    );
  },
  "a chain that changes owner at every link": (
    mutator,
    { random, threads },
  ) => [
    chain(mutator, random.between(2, 200), (link) => link % threads),
  ],
  "one owner's tree, which the others must steal": (
    mutator,
    { random, threads },
  ) => {
    allocateAs(mutator, random.below(threads));
    return [mutator.pushRoot(growTree(mutator, 1, random.between(8, 13)))];
  },
};

function collector(handle: HeapHandle, self: WorkerContext): void {
  const mutator = Heap.attach(handle).mutator();
  const shapes = Object.entries(SHAPES);
  for (let cycle = 0; cycle < self.cycles; cycle++) {
    const [name, shape] = shapes[cycle % shapes.length];
    self.doing(`marking ${name}`);
    mutator.scope(() => collectAndCompare(mutator, shape(mutator, self), self));
    self.count("markings");
    self.cycle();
  }
  mutator.close();
}

export const markerTermination: Scenario = {
  name: "marker-termination",
  summary:
    "Parallel marking neither hangs nor ends early, whatever the graph's shape",
  threads: 8,
  cycles: 2000,
  atLeast: { "markings": 1000, "forwarded": 1, "stolen": 1 },
  roles: { collector },
  run(main) {
    const options = { maxBytes: (4 + main.threads) * MIB };
    return withParallelHeap(
      main,
      options,
      ({ handle }) => main.runPhase(group(1, collector, handle)),
    );
  },
};
