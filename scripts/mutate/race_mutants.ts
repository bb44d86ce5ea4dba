/** Mutants that leave a plain access unordered, which the explorer looks for with `races`. */
import type { Mutant } from "./mutant.ts";

/** An atomic access has become a plain one. */
const WEAKENED: readonly Mutant[] = [
  {
    name: "queue-finished-read-plainly",
    file: "ring/sequence.ts",
    from: "Atomics.load(this.words, this.finishedAt) & POSITION",
    to: "this.words[this.finishedAt] & POSITION",
    first: "queue-values-uint32",
  },
  {
    name: "queue-claimed-read-plainly",
    file: "ring/sequence.ts",
    from: "return Atomics.load(this.words, this.claimedAt);",
    to: "return this.words[this.claimedAt];",
    first: "queue-close",
  },
  {
    name: "queue-stamp-written-plainly",
    file: "ring/sequence.ts",
    from: "Atomics.store(this.#stamps, this.ring.slotOf(start), stamp);",
    to: "this.#stamps[this.ring.slotOf(start)] = stamp;",
    first: "queue-try",
  },
  {
    name: "queue-stamp-read-plainly",
    file: "ring/sequence.ts",
    from: "Atomics.load(this.#stamps, this.ring.slotOf(position))",
    to: "this.#stamps[this.ring.slotOf(position)]",
    first: "queue-try",
  },
  {
    name: "queue-era-unordered",
    file: "ring/claimer.ts",
    from: "start = Atomics.load(words, claimedAt) & POSITION;",
    to: "start = words[claimedAt] & POSITION;",
    first: "queue-wrap-while-idle",
  },
  {
    name: "queue-sleepers-read-plainly",
    file: "wait/event_count.ts",
    from: "Atomics.load(this.#words, this.#at + WAITING)",
    to: "this.#words[this.#at + WAITING]",
    first: "queue-close-wakes-producers",
  },
  {
    name: "queue-pause-ended-plainly",
    file: "memory/try_lock.ts",
    from: "Atomics.store(this.word, 0, FREE);",
    to: "this.word[0] = FREE;",
    first: "queue-pauses",
  },
  {
    name: "guard-state-read-plainly",
    file: "gc/gate.ts",
    from: "Atomics.load(this.words, STATE) & ~RESCAN",
    to: "this.words[STATE] & ~RESCAN",
    first: "guard-back-to-back",
  },
  {
    name: "guard-status-written-plainly",
    file: "gc/gate.ts",
    from: "Atomics.store(this.words, this.statusAt, flags | WATCHED);",
    to: "this.words[this.statusAt] = flags | WATCHED;",
    first: "guard-back-to-back",
  },
  {
    name: "guard-entry-freed-plainly",
    file: "memory/thread_table.ts",
    from: "this.#exchange(freeing, { ...freeing, id, status: FREE });",
    to:
      "this.#states[place.index * CACHE_LINE_WORDS / 2] = stateOf({ ...freeing, id, status: FREE });",
    first: "guard-seats",
  },
  {
    name: "lock-requests-read-plainly",
    file: "gc/gate.ts",
    from: "const word = Atomics.load(this.words, this.threads.wordsAt(index));",
    to: "const word = this.words[this.threads.wordsAt(index)];",
    first: "lock-holders-meet",
  },
  {
    name: "area-secure-reads-plainly",
    file: "area/reader_table.ts",
    from: "let word = Atomics.load(this.#words, at); // A lost",
    to: "let word = this.#words[at]; // A lost",
    first: "area-values-in-place",
  },
  {
    name: "area-refusal-unconfirmed",
    file: "area/reader_table.ts",
    from:
      "if (!holdsBefore(this.#words[at], limit)) continue; // A stale position would have a write refused that there is room for. const word = Atomics.load(this.#words, at);",
    to: "const word = this.#words[at];",
    first: "area-try",
  },
  {
    name: "area-hole-recorded-plainly",
    file: "area/holes.ts",
    from:
      "Atomics.compareExchange(this.#words, this.#versionAt, version, version + 1);",
    to: "this.#words[this.#versionAt] = version + 1;",
    first: "area-holes",
  },
  {
    name: "marker-running-read-plainly",
    file: "marker/inboxes.ts",
    from: "const running = Atomics.load(this.#words, RUNNING);",
    to: "const running = this.#words[RUNNING];",
    first: "marker-forwarding",
  },
  {
    name: "marker-marks-differ",
    file: "marker/tracer.ts",
    from: "marks[child] = MARKED;",
    to: "marks[child] = 3; marks[child] = MARKED;",
    first: "marker-shared-child-of-three",
  },
  {
    name: "marker-marks-of-pair-differ",
    file: "marker/tracer.ts",
    from: "marks[near] = MARKED;",
    to: "marks[near] = 3; marks[near] = MARKED;",
    first: "marker-shared-child",
  },
  {
    name: "heap-epoch-read-unlocked",
    file: "heap/allocator.ts",
    from: "this.words = space.words;",
    to: "this.words = space.words; this.#epoch = space.control[EPOCH];",
    first: "heap-allocate",
  },
  {
    name: "heap-ring-kind-read-plainly",
    file: "heap/channels/ring_object.ts",
    from: "Atomics.load(space.kinds, page)",
    to: "space.kinds[page]",
    first: "heap-freed-handle",
  },
  {
    name: "heap-root-unconfirmed",
    file: "heap/roots/root_chunks.ts",
    from:
      "if (words[at] <= 0) continue; // An earlier collection may have seen this root go, and freed its object. const ref = Atomics.load(words, at);",
    to: "const ref = words[at];",
    first: "heap-root-released",
  },
  {
    name: "heap-root-page-freed-unordered",
    file: "heap/roots/root_chunks.ts",
    from: "page < space.firstPage ? words[chunk]",
    to: "page >= 0 ? words[chunk]",
    first: "heap-root-page-freed",
  },
  {
    name: "heap-ring-published-plainly",
    file: "heap/channels/ring_object.ts",
    from: "Atomics.store(kinds, this.#page, kind);",
    to: "kinds[this.#page] = kind;",
    first: "heap-freed-handle",
  },
];

/** A copy has moved across the access that publishes it, or that gives its slot away. */
const MOVED: readonly Mutant[] = [
  {
    name: "queue-write-after-finish",
    file: "ring/claimer.ts",
    from:
      "payloads.write(this.ring.slotOf(start), encoded); this.finish(start);",
    to: "this.finish(start); payloads.write(this.ring.slotOf(start), encoded);",
    first: "queue-capacity-1",
  },
  {
    name: "queue-read-after-finish",
    file: "ring/claimer.ts",
    from:
      "const copy = payloads.copy(this.ring.slotOf(start)); this.finish(start);",
    to:
      "this.finish(start); const copy = payloads.copy(this.ring.slotOf(start));",
    first: "queue-values-string",
  },
  {
    name: "queue-batch-written-after-finish",
    file: "ring/claimer.ts",
    from:
      "payloads.writeMany(this.ring.slotOf(start), batch, from, this.count); this.finish(start);",
    to:
      "this.finish(start); payloads.writeMany(this.ring.slotOf(start), batch, from, this.count);",
    first: "queue-values-long-batches",
  },
  {
    name: "queue-batch-read-before-claim",
    file: "queue/core.ts",
    from: "const start = popper.claim(1, most);",
    to: "payloads.copyMany(0, 1); const start = popper.claim(1, most);",
    first: "queue-values-long-batches",
  },
  {
    name: "area-write-after-finish",
    file: "ring/claimer.ts",
    from:
      "payloads.write(this.ring.slotOf(start), encoded); this.finish(start);",
    to: "this.finish(start); payloads.write(this.ring.slotOf(start), encoded);",
    first: "area-claim-given-back",
  },
  {
    name: "area-single-write-after-finish",
    file: "ring/single_cursor.ts",
    from:
      "payloads.write(this.ring.slotOf(this.position), encoded); return this.move(1);",
    to:
      "const slot = this.ring.slotOf(this.position); const isIn = this.move(1); payloads.write(slot, encoded); return isIn;",
    first: "area-solo",
  },
  {
    name: "area-read-after-move",
    file: "area/reader_core.ts",
    from:
      "const value = this.payloads.read(this.ring.slotOf(position)); this.#moveTo(this.ring.advance(position, 1));",
    to:
      "this.#moveTo(this.ring.advance(position, 1)); const value = this.payloads.read(this.ring.slotOf(position));",
    first: "area-solo",
  },
  {
    name: "marker-batch-written-after-delivery",
    file: "marker/inboxes.ts",
    from:
      "for (let i = from; i < to; i++) words[next++] = refs[i]; return this.#deliver(at, status, slot);",
    to:
      "const isSent = this.#deliver(at, status, slot); for (let i = from; i < to; i++) words[next++] = refs[i]; return isSent;",
    first: "marker-forwarding",
  },
  {
    name: "marker-slot-freed-before-read",
    file: "marker/inboxes.ts",
    from: "const full = status >> FULL_SHIFT & SLOT_BITS;",
    to:
      "const full = status >> FULL_SHIFT & SLOT_BITS; Atomics.and(words, at, ~(full << CLAIMED_SHIFT));",
    first: "marker-two-slots",
  },
];

export const RACE_MUTANTS: readonly Mutant[] = [...WEAKENED, ...MOVED]
  .map((mutant) => ({ ...mutant, races: true }));
