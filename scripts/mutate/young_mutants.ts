/** Mutants of the write barrier, of young collections and of stored values. */
import type { Mutant } from "./mutant.ts";

export const YOUNG_MUTANTS: readonly Mutant[] = [
  {
    name: "heap-fast-store-not-remembered",
    file: "heap/values/accessors.ts",
    from:
      "if (fast.marks[ref] === 1) fast.barrier.beforeStore(ref, at, child);",
    to: "",
    first: "heap-young-unchecked",
  },
  {
    name: "heap-plain-store-not-remembered",
    file: "heap/values/accessors.ts",
    from: 'this.#toStore("setRef", ref, at, child)',
    to: 'this.#references.granuleOrNull("setRef", child)',
    first: "heap-young-plain",
  },
  {
    name: "heap-atomic-store-not-remembered",
    file: "heap/values/accessors.ts",
    from: 'this.#toStore("storeRef", ref, at, child)',
    to: 'this.#references.granuleOrNull("storeRef", child)',
    first: "heap-young-same-card",
  },
  {
    name: "heap-exchange-not-remembered",
    file: "heap/values/accessors.ts",
    from: "this.#toStore(method, ref, at, child)",
    to: "references.granuleOrNull(method, child)",
    first: "heap-young-same-card",
  },
  {
    name: "heap-remembered-after-store",
    file: "heap/values/accessors.ts",
    from:
      'Atomics.store(this.#words, at, this.#toStore("storeRef", ref, at, child));',
    to:
      'Atomics.store(this.#words, at, this.#references.granuleOrNull("storeRef", child)); Atomics.load(this.#words, at); this.#toStore("storeRef", ref, at, child);',
    first: "heap-kill-young",
  },
  {
    name: "heap-card-without-page",
    file: "heap/remembered_set.ts",
    from: "touched[card / PAGE_CARDS | 0] = 1;",
    to: "",
    first: "heap-young-plain",
  },
  {
    name: "heap-card-of-object-not-slot",
    file: "heap/remembered_set.ts",
    from: "const card = at >> CARD_SHIFT;",
    to: "const card = parent * GRANULE_WORDS >> CARD_SHIFT;",
    first: "heap-young-plain",
  },
  {
    name: "heap-cards-never-cleared",
    file: "heap/sweep.ts",
    from: "if (touched[page] !== 0) clearCards(cardWords, page);",
    to: "",
    first: "heap-young-unchecked",
  },
  {
    name: "heap-old-rings-not-visited",
    file: "heap/sweep.ts",
    from: "kind === ROOTS || kind === QUEUE || kind === AREA;",
    to: "kind === ROOTS;",
    first: "heap-young-handoff",
  },
  {
    name: "heap-idle-root-pages-not-visited",
    file: "heap/sweep.ts",
    from: "isSetAside || (live > 0 && holdsRoots(kind))",
    to: "live > 0 && holdsRoots(kind)",
    first: "heap-value-outlived",
  },
  {
    name: "heap-collect-takes-young",
    file: "heap/mutator_core.ts",
    from: 'if (joined.kind === "young" && !wish.mayBeYoung) continue;',
    to: "",
    first: "heap-young-meets-full",
  },
  {
    name: "heap-young-after-killed-marking",
    file: "heap/collector.ts",
    from: "control[MARK_STATE] = INCOMPLETE;",
    to: "",
    first: "heap-kill-young",
  },
  {
    name: "heap-dead-value-keeps-birth",
    file: "heap/sweep.ts",
    from: "else eraseBirths(words, marks, page);",
    to: "",
    first: "heap-value-outlived",
  },
  {
    name: "heap-view-ignores-birth",
    file: "heap/values/value_body.ts",
    from: "if (this.#readBirth() !== this.#birth) {",
    to: "if (this.#readBirth() === 0) {",
    first: "heap-value-outlived",
  },
];
