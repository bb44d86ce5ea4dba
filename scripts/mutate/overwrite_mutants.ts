/** Mutants of an Area that overwrites. */
import type { Mutant } from "./mutant.ts";

const READER = "area/overwrite_reader.ts";
const TABLE = "area/reader_table.ts";
const OVERTAKING = "area/overtaking.ts";

/** Each name and each case is given without the start that all have. */
const UNPREFIXED: readonly Mutant[] = [
  {
    name: "copy-not-confirmed",
    file: READER,
    from: "if (this.#tryAdvance(1)) return this.#handOver(copy);",
    to:
      "if (this.#tryAdvance(1)) return this.#handOver(payloads.copyBlindly(ring.slotOf(ring.advance(this.position, ring.capacity - 1)), false));",
    first: "numbers",
    races: true,
  },
  {
    name: "decodes-first",
    file: READER,
    from: "if (this.#tryAdvance(1)) return",
    to: "payloads.decodeBlindCopy(copy); if (this.#tryAdvance(1)) return",
    first: "torn",
    races: true,
  },
  {
    name: "reader-moves-by-store",
    file: TABLE,
    from: "return Atomics.compareExchange(this.#words, at, from, to) === from;",
    to:
      "return this.isAt(at, from) && Atomics.store(this.#words, at, to) === to;",
    first: "numbers",
  },
  {
    name: "overtakes-by-store",
    file: TABLE,
    from:
      "const found = Atomics.compareExchange(this.#words, at, word, forced);",
    to:
      "const found = isActive ? (Atomics.store(this.#words, at, forced), word) : Atomics.compareExchange(this.#words, at, word, forced);",
    first: "batches",
  },
  {
    name: "overtakes-too-far",
    file: TABLE,
    from: "isActive ? least | OVERTAKEN :",
    to: "isActive ? drops.ring.advance(least, 1) | OVERTAKEN :",
    first: "numbers",
  },
  {
    name: "waits-for-readers",
    file: "area/core.ts",
    from: "if (precedes(target, forced)) target = forced;",
    to: "",
    first: "numbers",
  },
  {
    name: "drops-unpublished",
    file: "area/core.ts",
    from: "precedes(least, published) ? least : published,",
    to: "least,",
    first: "writer-sleeps",
  },
  {
    name: "writer-asks-no-wake-up",
    file: "area/core.ts",
    from: "if (this.overwrites) return this.writes.arm();",
    to: "if (this.overwrites) return;",
    first: "writer-sleeps",
  },
  {
    name: "writer-sleeps-on-readers",
    file: "area/core.ts",
    from:
      "return !drops.hasClaims && precedes(drops.claimWord, writes.finished);",
    to: "return false;",
    first: "writer-sleeps",
  },
  {
    name: "store-drops-everything",
    file: "area/writer_core.ts",
    from: "core.cleanup(core.ring.advance(oldest, 1));",
    to: "core.cleanup(core.writes.finished);",
    first: "store",
  },
  {
    name: "store-drops-one-only",
    file: "ring/store_claimer.ts",
    from: "if (this.#overwriteOldest()) continue;",
    to: "this.#overwriteOldest();",
    first: "store",
  },
  {
    name: "batch-keeps-its-front",
    file: READER,
    from: "const first = copied - count;",
    to: "const first = 0;",
    first: "batches",
  },
  {
    name: "batch-leaves-window-behind",
    file: READER,
    from: "if (precedes(this.limit, end)) this.limit = end;",
    to: "",
    first: "holes",
    equivalent:
      "the next read widens the window again, over slots that the batch has shown to be no holes",
  },
  {
    name: "spare-not-confirmed",
    file: READER,
    from: "oldest === undefined || precedes(position, oldest)",
    to: "oldest === undefined",
    first: "spare",
  },
  {
    name: "spare-given-early",
    file: READER,
    from: "spare && precedes(spare.position, this.table.positionAt(this.at))",
    to: "spare",
    first: "spare-waits",
  },
  {
    name: "spare-of-a-hole",
    file: READER,
    from: "(past = holes.skip(position)) !== position;",
    to: "past;",
    first: "spare-waits",
  },
  {
    name: "spare-inside-a-hole",
    file: READER,
    from: "holes.roundUp(this.position, aim);",
    to: "aim;",
    first: "spare-waits",
  },
  {
    name: "spare-counted-twice",
    file: READER,
    from: "this.#messagesBefore = spare.messagesBefore + 1;",
    to: "this.#messagesBefore = spare.messagesBefore;",
    first: "spare",
  },
  {
    name: "stops-inside-a-hole",
    file: "area/holes.ts",
    from: "if (!this.mayFollow(start)) return precedes",
    to: "return precedes",
    first: "holes",
  },
  {
    name: "hole-of-another-lap",
    file: "area/holes.ts",
    from: "length > 0 && length <= ring.capacity ?",
    to: "length > 0 ?",
    first: "holes-lapped",
  },
  {
    name: "count-not-confirmed",
    file: OVERTAKING,
    from: "if (position === from || passed.length < seen.length) {",
    to: "{",
    first: "holes-lapped",
  },
  {
    name: "passed-holes-counted",
    file: OVERTAKING,
    from: "messagesBefore -= slots;",
    to: ";",
    first: "holes-lapped",
  },
  {
    name: "gives-up-at-a-hole",
    file: READER,
    from: "} while (this.#isOvertaken);",
    to: "} while (false);",
    first: "holes",
  },
  {
    name: "start-not-noted",
    file: "area/end_table.ts",
    from: "if (this.#core.overwrites) noteStartOfReader(this.#core, at);",
    to: "",
    first: "numbers",
  },
  {
    name: "counts-from-attach",
    file: READER,
    from: "startOfReader(end.core, this.at);",
    to: "findReader(end.core, this.at)!.messagesBefore;",
    first: "join",
  },
  {
    name: "suspends-only-in-place",
    file: READER,
    from: "this.table.abandon(this.at); return this.#messagesBefore;",
    to: "return super.stopHolding();",
    first: "suspend",
  },
  {
    name: "end-not-counted",
    file: READER,
    from: "if (done && !this.end.closed) this.#catchUp();",
    to: "",
    first: "close",
  },
];

export const OVERWRITE_MUTANTS: readonly Mutant[] = UNPREFIXED.map((
  mutant,
) => ({
  ...mutant,
  name: `area-overwrite-${mutant.name}`,
  first: `area-overwrite-${mutant.first}`,
}));
