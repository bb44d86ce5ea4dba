/** Mutants of the GC guard and the GC lock. */
import type { Mutant } from "./mutant.ts";

export const GATE_MUTANTS: readonly Mutant[] = [
  {
    name: "guard-check-before-register",
    file: "gc/gate.ts",
    from: "const before = Atomics.exchange(this.words, this.statusAt, INSIDE);",
    to:
      "const isOpen = (this.state & PHASE) === INITIAL; const before = Atomics.exchange(this.words, this.statusAt, INSIDE); if (isOpen) return true;",
    first: "guard-back-to-back",
  },
  {
    name: "guard-close-without-cas",
    file: "gc/gate.ts",
    from: "return this.#move(open, round) ? round : open;",
    to: "return Atomics.store(this.words, STATE, round);",
    first: "guard-collectors",
  },
  {
    name: "guard-thread-entry-not-watched",
    file: "gc/gate.ts",
    from: "Atomics.or(this.words, this.threads.wordsAt(index), WATCHED)",
    to: "Atomics.load(this.words, this.threads.wordsAt(index))",
    first: "guard-back-to-back",
  },
  {
    name: "guard-leave-wakes-nobody",
    file: "gc/gate.ts",
    from: "if ((before & WATCHED) === 0) return;",
    to: "return;",
    first: "guard-back-to-back",
  },
  {
    name: "guard-back-out-wakes-nobody",
    file: "gc/gate.ts",
    from: "flags | WATCHED); this.threadLeft.wake();",
    to: "flags | WATCHED);",
    first: "guard-back-to-back",
  },
  {
    name: "guard-deferred-entry-unwatched",
    file: "gc/gate.ts",
    from: "Atomics.or(this.words, this.statusAt, WATCHED);",
    to: "",
    first: "guard-back-to-back",
  },
  {
    name: "guard-ignores-deferred",
    file: "gc/gate.ts",
    from:
      "((status & DEFERRED) !== 0 && ((status ^ round) & ROUND_NUMBER) !== 0);",
    to: "false;",
    first: "guard-no-starving",
  },
  {
    name: "guard-timeout-stays-deferred",
    file: "gc/attachment.ts",
    from: "if (idle && thread.owns(gate)) gate.cancelDeferral();",
    to: "",
    first: "guard-timeouts",
  },
  {
    name: "guard-thread-entry-without-cas",
    file: "memory/thread_table.ts",
    from:
      "Atomics.compareExchange(this.#states, at, state, stateOf(to)) === state",
    to: "Atomics.store(this.#states, at, stateOf(to)) >= 0n",
    first: "guard-seats",
  },
  {
    name: "lock-nested-entry-waits",
    file: "gc/attachment.ts",
    from: ": thread.waiting",
    to: ": thread.waiting || (this.gate.state & 3) !== 0",
    first: "lock-recursive",
  },
  {
    name: "lock-any-release-finishes",
    file: "gc/collection_requests.ts",
    from: "yield ended; } catch",
    to:
      "if (phase() !== OPERATION) yield ended; else gate.finish(round); } catch",
    first: "lock-holders-meet",
  },
  {
    name: "lock-joins-during-operation",
    file: "gc/collection_requests.ts",
    from: "mayJoin && (state & PHASE) === ENTRY",
    to: "mayJoin",
    first: "lock-back-to-back",
  },
  {
    name: "lock-finish-wakes-nobody",
    file: "gc/gate.ts",
    from: "this.ended.wake(); } }  /** Opens",
    to: "} } /** Opens",
    first: "lock-holders-meet",
  },
  {
    name: "lock-opens-before-release",
    file: "gc/gate.ts",
    from: "&& !this.#threadsWith(REQUESTING).length",
    to: "",
    first: "lock-holders-meet",
  },
  {
    name: "lock-withdraw-checks-first",
    file: "gc/gate.ts",
    from: "this.#setStatus(holder ? INSIDE : 0); this.#openIfReleased();",
    to:
      "this.#setStatus(holder ? INSIDE | REQUESTING : REQUESTING); const isLast = this.#threadsWith(REQUESTING).length === 1; this.#setStatus(holder ? INSIDE : 0); if (isLast) this.#openIfReleased();",
    first: "lock-holders-meet",
  },
  {
    name: "lock-holder-not-restored",
    file: "gc/gate.ts",
    from: "this.#setStatus(holder ? INSIDE : 0);",
    to: "this.#setStatus(0);",
    first: "lock-back-to-back",
  },
  {
    name: "lock-no-rescan",
    file: "gc/gate.ts",
    from: "this.#exchange(round, round | RESCAN)",
    to: "this.#exchange(round, round)",
    first: "lock-holder-steps-back",
  },
  {
    name: "lock-steps-into-operation",
    file: "gc/collection_requests.ts",
    from: "attachment.depth === 0 || gate.reenter(round)",
    to: "attachment.depth === 0 || gate.reenter(round) || true",
    first: "lock-holder-timeout",
  },
  {
    name: "lock-call-off-wakes-nobody",
    file: "gc/gate.ts",
    from: "if (phase !== FINISH) this.ended.wake();",
    to: "",
    first: "lock-collector-throws",
  },
  {
    name: "lock-evict-wakes-nobody",
    file: "gc/gate.ts",
    from: "never announced it. this.wakeAll();",
    to: "never announced it.",
    first: "lock-evict-holder",
  },
  {
    name: "lock-evict-keeps-round",
    file: "gc/gate.ts",
    from:
      "if (unfinished && collectorOf(state) === index) this.open(state, phase);",
    to: "",
    first: "lock-evict-requester",
  },
];
