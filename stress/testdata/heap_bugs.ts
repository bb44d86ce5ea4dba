/** Bugs for the scenarios of the heap to find. */
import { Heap } from "../../mod.ts";
import { Mutator } from "../../src/internal.ts";
import { PLANT_FAULT, SKIP_CHANNEL_ROOTS } from "../../src/internal.ts";
import { type Plant, replace } from "./planted_bug.ts";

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

export const HEAP_PLANTS: readonly Plant[] = [
  {
    scenario: "marker-cycles",
    bug: "garbage is marked",
    failure: /leaked: garbage, but marked: \d+/,
    install: () =>
      replace(mutator, "collect", function (collect) {
        this.root(this.alloc(0, 0));
        return collect();
      }),
  },
  {
    scenario: "marker-termination",
    bug: "marking ends early",
    failure: /lost: reachable, but not marked: \d+/,
    install: missARoot,
  },
  {
    scenario: "marker-termination",
    bug: "a sweeper never ends",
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
    bug: "a marking that timed out is swept all the same",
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
    bug: "a shared object is overwritten",
    failure: /lost: object \d+ was reachable, but no longer holds parcel/,
    install: () =>
      replace(mutator, "storeRef", function (storeRef, shelf, slot, parcel) {
        if (slot === 0) this.setInt32(parcel, this.byteCount(parcel) - 4, 0);
        storeRef(shelf, slot, parcel);
      }),
  },
  {
    scenario: "gc-handoff",
    bug: "queue marking is off",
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
    bug: "a closed mutator keeps its roots",
    failure: /leaked: \d+ objects of \d+ bytes outlived their last root/,
    cycles: 2,
    install: () =>
      replace(mutator, "close", function () {
        this.root(this.alloc(0, 0));
        this.blocking(() => {});
      }),
  },
];
