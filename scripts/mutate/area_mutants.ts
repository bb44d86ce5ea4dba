/** Mutants of the Area. */
import type { Mutant } from "./mutant.ts";

export const AREA_MUTANTS: readonly Mutant[] = [
  {
    name: "area-clean-without-cas",
    file: "area/core.ts",
    from: "drops.tryClaim(note, start, end)",
    to: "Atomics.store(drops.words, drops.at, end) === end",
    first: "area-join",
  },
  {
    name: "area-free-before-drop",
    file: "area/core.ts",
    from:
      "count = this.#dropEach(start, end, errors = []); drops.finish(start, end);",
    to:
      "{ drops.finish(start, end); return this.#dropEach(start, end, []); } drops.finish(start, end);",
    first: "area-slot-reuse",
  },
  {
    name: "area-trusts-the-hint",
    file: "area/core.ts",
    from: "readers.secure(target, drops, start, forced)",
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
    from: "try { this.#room.wake(); }",
    to: "try {}",
    first: "area-async",
  },
  {
    name: "area-move-before-read",
    file: "area/reader_core.ts",
    from:
      "const value = this.payloads.read(this.ring.slotOf(position)); this.#moveTo(this.ring.advance(position, 1));",
    to:
      "this.#moveTo(this.ring.advance(position, 1)); const value = this.payloads.read(this.ring.slotOf(position));",
    first: "area-async",
  },
  {
    name: "area-done-before-published",
    file: "area/reader_core.ts",
    from: "&& this.isAllWritten && this.lag === 0",
    to: "&& (this.end.core.writes.claimWord & CLOSED) !== 0",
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
    file: "area/reservation_stamps.ts",
    from: "room.wake();",
    to: ";",
    first: "area-claim-given-back",
  },
  {
    name: "area-give-back-without-cas",
    file: "area/reservation_stamps.ts",
    from: "writes.exchangeClaim(end, start) === end",
    to:
      "writes.claimWord === end && Atomics.store(writes.words, writes.at, start) === start",
    first: "area-holes",
  },
  {
    name: "area-hole-recorded-twice",
    file: "area/holes.ts",
    from:
      "if (this.#writes.finished !== start || this.#lastEnd >= endCount) return;",
    to: "if (this.#writes.finished !== start) return;",
    first: "area-hole-counted-once",
  },
  {
    name: "area-entry-without-cas",
    file: "memory/thread_table.ts",
    from:
      "Atomics.compareExchange(this.#states, at, state, stateOf(to)) === state",
    to: "Atomics.store(this.#states, at, stateOf(to)) >= 0n",
    first: "area-table-churn",
  },
  {
    name: "area-teardown-without-cas",
    file: "area/teardown.ts",
    from: "Atomics.compareExchange(this.#words, this.#at, state, next)",
    to: "(Atomics.store(this.#words, this.#at, next), state)",
    first: "area-readers-leave",
  },
  {
    name: "area-close-wakes-nobody",
    file: "area/end_table.ts",
    from: "core.filled.wake();",
    to: "",
    first: "area-teardown-writers",
  },
  {
    name: "area-evict-keeps-reservation",
    file: "area/end_table.ts",
    from: "if (mayHaveReserved) abandonAllOf(core, place.index);",
    to: "",
    first: "area-evict-writer",
  },
  {
    name: "area-single-writer-beside-another",
    file: "area/single_writer.ts",
    from: "this.#isRunning ||= this.seemsAlone = this.#end.isOnlyWriter;",
    to: "this.#isRunning = true;",
    first: "area-solo-begins",
  },
  {
    name: "area-single-writer-past-the-room",
    file: "ring/single_cursor.ts",
    from: "this.ring.advance(position, room) | UNCLAIMED",
    to: "-1",
    first: "area-solo",
  },
  {
    name: "area-single-writer-resumes-old-run",
    file: "ring/single_cursor.ts",
    from: "this.position = this.limit = position | UNCLAIMED;",
    to: "this.limit = this.position;",
    first: "area-solo-restarts",
  },
  {
    name: "area-single-writer-ignores-close",
    file: "ring/sequence.ts",
    from: "Atomics.and(this.words, this.finishedAt, ~UNCLAIMED) & POSITION",
    to: "this.finished",
    first: "area-solo-readers-leave",
  },
  {
    name: "area-single-writer-wakes-nobody",
    file: "ring/single_cursor.ts",
    from: "this.sequence.moveWanted(found, start, this.position)",
    to:
      "found === (start | WANTED) && Atomics.store(this.words, this.finishedAt, this.position) !== undefined",
    first: "area-solo",
  },
  {
    name: "area-single-writer-shares-behind",
    file: "area/writer_core.ts",
    from: "this.singleWriter.stop(); return this.end.share",
    to: "return this.end.share",
    first: "area-solo-shares",
  },
  {
    name: "area-single-writer-claims-behind",
    file: "area/writer_core.ts",
    from: "this.singleWriter.stop(); try {",
    to: "try {",
    first: "area-solo-reserves",
  },
  {
    name: "area-single-writer-evicted-behind",
    file: "area/end_table.ts",
    from: "core.writes.catchUp();",
    to: "",
    first: "area-solo-evicted",
  },
  {
    name: "area-single-writer-runs-on-after-close",
    file: "area/end_table.ts",
    from: "core.writes.requireClaims();",
    to: "",
    first: "area-solo-readers-leave",
  },
];
