/** Bugs for the scenarios of the heap to find. */
import { Heap } from "../../mod.ts";
import { Mutator, WriteBarrier } from "../../src/internal.ts";
import { PLANT_FAULT, SKIP_CHANNEL_ROOTS } from "../../src/internal.ts";
import { type PlantedBug, replace } from "./planted_bug.ts";

const mutator = Mutator.prototype;

/** Collections miss the newest root, as if marking had ended before reaching it. */
function missARoot(): void {
  replace(mutator, "collect", function (collect, options) {
    let missed;
    try {
      missed = this.popRoot();
    } catch {
      return collect(options);
    }
    try {
      return collect(options);
    } finally {
      this.pushRoot(missed);
    }
  });
}

export const HEAP_BUGS: readonly PlantedBug[] = [
  {
    scenario: "marker-cycles",
    description: "garbage is marked",
    failure: /leaked: garbage, but marked: \d+/,
    install: () =>
      replace(mutator, "collect", function (collect) {
        this.root(this.alloc(0, 0));
        return collect();
      }),
  },
  {
    scenario: "marker-termination",
    description: "marking ends early",
    failure: /lost: reachable, but not marked: \d+/,
    install: missARoot,
  },
  {
    scenario: "marker-termination",
    description: "a sweeper never ends",
    failure: /^hang: .*\nstuck marking /,
    waits: true,
    install: () =>
      replace(
        Heap.prototype,
        "startSweepers",
        (start, options) =>
          start({
            ...options,
            ...{ [PLANT_FAULT]: { sweeper: 1, kind: "stall" } },
          }),
      ),
  },
  {
    scenario: "fault-sweeper",
    description: "a marking that timed out is swept all the same",
    failure: /lost: a marking that timed out was swept/,
    install: () =>
      replace(mutator, "collect", (collect, options) => {
        try {
          return collect(options);
        } catch (error) {
          collect({ marking: "serial" });
          throw error;
        }
      }),
  },
  {
    scenario: "gc-contention",
    description: "a shared object is overwritten",
    failure: /lost: object \d+ was reachable, but no longer holds node/,
    install: () =>
      replace(mutator, "storeRef", function (storeRef, table, index, node) {
        if (index === 0) this.setInt32(node, this.byteCount(node) - 4, 0);
        storeRef(table, index, node);
      }),
  },
  {
    scenario: "old-to-young",
    description: "the write barrier is off",
    failure: /lost: object \d+ /,
    install: () => replace(WriteBarrier.prototype, "beforeStore", () => {}),
  },
  {
    scenario: "gc-handoff",
    description: "queue marking is off",
    failure: /^(popper|reader)( \d)?: (lost|doubled|invented|out of order)/,
    install: () =>
      replace(
        Heap,
        "create",
        (create, options) =>
          create({ ...options, ...{ [SKIP_CHANNEL_ROOTS]: true } }),
      ),
  },
  {
    scenario: "gc-handoff",
    description: "a closed mutator keeps its roots",
    failure: /leaked: \d+ objects of \d+ bytes outlived their last root/,
    cycles: 2,
    install: () =>
      replace(mutator, "close", function () {
        this.root(this.alloc(0, 0));
        this.blocking(() => {});
      }),
  },
];
