/** Mutants of the store that the values of a ring with `maxBytes` share. */
import type { Mutant } from "./mutant.ts";

const CLAIMER = "ring/store_claimer.ts";
const PRECEDENCE = "ring/precedence.ts";

export const STORE_MUTANTS: readonly Mutant[] = [
  {
    name: "queue-store-head-not-raised",
    file: CLAIMER,
    from: "this.raiseHead(units, 0);",
    to: "",
    first: "queue-store-two-producers",
  },
  {
    name: "queue-store-head-not-raised-in-a-run",
    file: CLAIMER,
    from:
      "if (units > this.unitsBelowHead) this.raiseHead(units, this.stride);",
    to: "",
    first: "queue-store-two-producers",
  },
  {
    name: "queue-store-head-lowered",
    file: CLAIMER,
    from: "while (store.distance(offset, head) < units) {",
    to: "while (head !== end) {",
    first: "queue-store-two-producers",
  },
  {
    name: "queue-store-unpublished-end-used",
    file: CLAIMER,
    from: "return this.#sequence.finished === position",
    to: "return this.#sequence.finished !== 1",
    first: "queue-store-two-producers",
  },
  {
    name: "queue-store-always-at-head",
    file: CLAIMER,
    from: "return this.#sequence.finished === position",
    to: "return this.#sequence.finished === 1",
    first: "queue-store-no-room-for-gap",
  },
  {
    name: "queue-store-gap-not-armed",
    file: CLAIMER,
    from: "if (sequence.finished !== position) sequence.arm();",
    to: "",
    first: "queue-store-no-room-for-gap",
  },
  {
    name: "queue-store-freed-at-claim",
    file: CLAIMER,
    from: "this.#unitsFree(claimer.limit - ring.lap | 0, offset)",
    to: "this.#unitsFree(this.#upstream.claimWord & POSITION, offset)",
    first: "queue-store-reuse",
    races: true,
  },
  {
    name: "queue-store-hole-has-no-end",
    file: "ring/repair.ts",
    from: "this.#options.beforeAbandon?.(front);",
    to: "",
    first: "queue-store-kill-push",
  },
  {
    name: "queue-store-nothing-reserved",
    file: CLAIMER,
    from: "this.freeUnits = units - (reserved ?? 0);",
    to: "this.freeUnits = units;",
    first: "queue-store-large-waiter",
  },
  {
    name: "queue-store-leaving-wakes-nobody",
    file: PRECEDENCE,
    from: "own, NOBODY) === own) { this.#room.wakeAll();",
    to: "own, NOBODY) === own) {",
    first: "queue-store-waiter-gives-up",
  },
  {
    name: "queue-store-dead-waiter-stays-first",
    file: "queue/core.ts",
    from: "resetPrecedence(this.payloads.store);",
    to: "",
    first: "queue-store-kill-waiter",
  },
];
