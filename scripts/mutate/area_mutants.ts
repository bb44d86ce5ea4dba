/** Mutants of the Area. */
import type { Mutant } from "./mutant.ts";

export const AREA_MUTANTS: readonly Mutant[] = [
  {
    name: "area-clean-without-cas",
    file: "area/core.ts",
    from: "drops.exchangeClaim(start, end) === start",
    to: "Atomics.store(drops.words, drops.at, end) === end",
    first: "area-join",
  },
  {
    name: "area-free-before-drop",
    file: "area/core.ts",
    from:
      "this.#walk(start, end, drop, (hole) => this.holes.erase(hole)); dropsHere.pop(); this.dropping--; this.drops.finish(start, end);",
    to:
      "this.drops.finish(start, end); this.#walk(start, end, drop, (hole) => this.holes.erase(hole)); dropsHere.pop(); this.dropping--;",
    first: "area-slot-reuse",
  },
  {
    name: "area-trusts-the-hint",
    file: "area/core.ts",
    from: "readers.secure(target, drops, start)",
    to: "target",
    first: "area-resume",
  },
  {
    name: "area-forced-cas-not-rechecked",
    file: "area/reader_table.ts",
    from: "word = found === word ? forced : found;",
    to: "word = forced;",
    first: "area-resume",
  },
  {
    name: "area-forced-without-cas",
    file: "area/reader_table.ts",
    from: "Atomics.compareExchange(this.#words, at, word, forced)",
    to: "(Atomics.store(this.#words, at, forced), word)",
    first: "area-resume",
  },
  {
    name: "area-resume-without-cas",
    file: "area/reader_table.ts",
    from: "Atomics.and(this.#words, at, ~SUSPENDED) & POSITION",
    to: "Atomics.store(this.#words, at, this.positionAt(at))",
    first: "area-resume",
  },
  {
    name: "area-join-wakes-nobody",
    file: "area/reader_table.ts",
    from: "this.#room.wake(); return position;",
    to: "return position;",
    first: "area-join-holds-writer",
  },
  {
    name: "area-read-wakes-nobody",
    file: "area/reader_table.ts",
    from: "this.#room.wake(); return true;",
    to: "return true;",
    first: "area-async",
  },
  {
    name: "area-move-before-read",
    file: "area/reader_core.ts",
    from:
      "const value = this.cells.read(this.#ring.slotOf(position)); this.#moveTo(this.#ring.advance(position, 1));",
    to:
      "this.#moveTo(this.#ring.advance(position, 1)); const value = this.cells.read(this.#ring.slotOf(position));",
    first: "area-async",
  },
  {
    name: "area-done-before-published",
    file: "area/reader_core.ts",
    from: "&& writes.finished === (last & POSITION) && this.lag === 0",
    to: "",
    first: "area-teardown-writers",
  },
  {
    name: "area-writer-ignores-cleaner",
    file: "area/core.ts",
    from: "this.drops.arm();",
    to: "",
    first: "area-slot-reuse",
  },
  {
    name: "area-writer-ignores-reservation",
    file: "area/core.ts",
    from: "if (this.writes.finished === oldest) this.writes.arm();",
    to: "",
    first: "area-full-unpublished",
  },
  {
    name: "area-give-back-wakes-nobody",
    file: "area/reserved.ts",
    from: "room.wake();",
    to: ";",
    first: "area-claim-given-back",
  },
  {
    name: "area-give-back-without-cas",
    file: "area/reserved.ts",
    from: "writes.exchangeClaim(end, start) === end",
    to:
      "writes.claimWord === end && Atomics.store(writes.words, writes.at, start) === start",
    first: "area-holes",
  },
  {
    name: "area-hole-recorded-twice",
    file: "area/holes.ts",
    from: "if (this.#lastEnd >= endCount) return true;",
    to: "",
    first: "area-hole-counted-once",
  },
  {
    name: "area-count-without-cas",
    file: "area/ends.ts",
    from: "Atomics.compareExchange(this.#words, at, count, count + 1)",
    to: "(Atomics.store(this.#words, at, count + 1), count)",
    first: "area-teardown-readers",
  },
  {
    name: "area-entry-without-cas",
    file: "area/probe_map.ts",
    from:
      "Atomics.compareExchange(this.#keys, at, EMPTY, wanted | IN_PROGRESS)",
    to:
      "Atomics.load(this.#keys, at) || (Atomics.store(this.#keys, at, wanted | IN_PROGRESS), EMPTY)",
    first: "area-table-churn",
  },
  {
    name: "area-stages-rechecked-late",
    file: "area/ends.ts",
    from: "Atomics.sub(this.#words, STAGES, 1) > 1",
    to:
      "(Atomics.sub(this.#words, STAGES, 1), Atomics.load(this.#words, STAGES) > 0)",
    first: "area-readers-leave",
  },
  {
    name: "area-close-wakes-nobody",
    file: "area/ends.ts",
    from: "(role === READER ? core.room : core.filled).wake();",
    to: "",
    first: "area-teardown-writers",
  },
  {
    name: "area-evict-keeps-reservation",
    file: "area/ends.ts",
    from: "else if (mayHaveReserved) abandonAllOf(core, index);",
    to: "",
    first: "area-evict-writer",
  },
];
