/** Mutants of the parallel marker and the heap. */
import type { Mutant } from "./mutant.ts";

export const HEAP_MUTANTS: readonly Mutant[] = [
  {
    name: "marker-no-last-interrupt",
    file: "marker/inboxes.ts",
    from: "if (wasLast && index !== 0) this.interrupt(0);",
    to: "",
    first: "marker-stealing",
  },
  {
    name: "marker-send-wakes-nobody",
    file: "marker/inboxes.ts",
    from: "if ((status & STATE) === ASLEEP) Atomics.notify(words, at);",
    to: "",
    first: "marker-forwarding",
  },
  {
    name: "marker-count-after-send",
    file: "marker/inboxes.ts",
    from:
      "if (idle) Atomics.add(words, RUNNING, 1); const filled = status & ~STATE | WORKING | slot << FULL_SHIFT; const seen = Atomics.compareExchange(words, at, status, filled);",
    to:
      "const filled = status & ~STATE | WORKING | slot << FULL_SHIFT; const seen = Atomics.compareExchange(words, at, status, filled); if (idle) Atomics.add(words, RUNNING, 1);",
    first: "marker-forwarding",
  },
  {
    name: "marker-count-not-undone",
    file: "marker/inboxes.ts",
    from: "if (idle) Atomics.sub(words, RUNNING, 1);",
    to: "",
    first: "marker-forwarding",
  },
  {
    name: "marker-idle-without-cas",
    file: "marker/inboxes.ts",
    from: "Atomics.compareExchange(words, at, status, polling)",
    to: "(Atomics.store(words, at, polling), status)",
    first: "marker-two-slots",
  },
  {
    name: "marker-sleep-without-cas",
    file: "marker/inboxes.ts",
    from: "Atomics.compareExchange(words, at, status, asleep)",
    to: "(Atomics.store(words, at, asleep), status)",
    first: "marker-forwarding",
  },
  {
    name: "marker-slot-without-cas",
    file: "marker/inboxes.ts",
    from: "Atomics.compareExchange(words, at, before, status)",
    to: "(Atomics.or(words, at, slot << CLAIMED_SHIFT), before)",
    first: "marker-three-sweepers",
  },
  {
    name: "marker-slot-freed-early",
    file: "marker/inboxes.ts",
    from: "const full = status >> FULL_SHIFT & SLOT_BITS;",
    to:
      "const full = status >> FULL_SHIFT & SLOT_BITS; Atomics.and(words, at, ~(full << CLAIMED_SHIFT));",
    first: "marker-three-sweepers",
  },
  {
    name: "marker-timeout-counts-again",
    file: "marker/inboxes.ts",
    from: "Atomics.wait(words, at, asleep, timeoutMs);",
    to:
      'if (Atomics.wait(words, at, asleep, timeoutMs) === "timed-out") Atomics.sub(words, RUNNING, 1);',
    first: "marker-timeouts",
  },
  {
    name: "marker-fault-not-announced",
    file: "marker/inboxes.ts",
    from: "while (!this.leave(index)) { this.abort();",
    to: "while (!this.leave(index)) {",
    first: "marker-fault",
  },
  {
    name: "heap-rings-not-marked",
    file: "heap/channels/ring_object.ts",
    from: "if (!space.settings.skipChannelRoots) core.visit(visit);",
    to: "",
    first: "heap-handoff-queue",
  },
  {
    name: "heap-sleeps-without-root",
    file: "heap/channels/channel.ts",
    from: "this.#core.transitRoots.keepUntilUnpark(granule);",
    to: "",
    first: "heap-handoff-full",
  },
  {
    name: "heap-parks-before-rooting",
    file: "heap/channels/channel.ts",
    from:
      "this.#core.transitRoots.keepUntilUnpark(granule); this.#core.safepointState.park();",
    to:
      "this.#core.safepointState.park(); this.#core.transitRoots.keepUntilUnpark(granule);",
    first: "heap-handoff-full",
  },
  {
    name: "heap-pop-sleeps-inside",
    file: "heap/channels/channel.ts",
    from: "if (granule === undefined) safepointState.park();",
    to: "",
    first: "heap-handoff-queue",
  },
  {
    name: "heap-pop-before-entering",
    file: "heap/channels/channel.ts",
    from:
      "safepointState.enter(method, deadline); const granule = takeOrDone(source);",
    to:
      "const granule = takeOrDone(source); safepointState.enter(method, deadline);",
    first: "heap-handoff-queue",
  },
  {
    name: "heap-async-pop-unrooted",
    file: "heap/channels/channel.ts",
    from: "if (granule) root.hold(granule); else root.release();",
    to:
      'if (granule) Object.defineProperty(root, "ref", { value: this.#core.references.refOf(granule) }); else root.release();',
    first: "heap-handoff-async-pop",
  },
  {
    name: "heap-page-without-cas",
    file: "heap/pages.ts",
    from: "Atomics.compareExchange(table, page, from, to) === from",
    to: "Atomics.store(table, page, to) === to",
    first: "heap-allocate",
  },
  {
    name: "heap-collects-after-release",
    file: "heap/stop_the_world.ts",
    from: "if (grant.isCollector) collect();",
    to:
      "if (grant.isCollector) { grant.end(true); grant = undefined; collect(); return true; }",
    first: "heap-allocate",
  },
];
