/** Mutants of the queue, and of the cursors and the waiting that it shares with the others. */
import type { Mutant } from "./mutant.ts";

export const QUEUE_MUTANTS: readonly Mutant[] = [
  {
    name: "queue-claim-without-cas",
    file: "ring/claimer.ts",
    from: "Atomics.compareExchange(words, claimedAt, start, end) === start",
    to: "Atomics.store(words, claimedAt, end) === end",
    first: "queue-wrap-31",
  },
  {
    name: "queue-publish-before-write",
    file: "ring/claimer.ts",
    from:
      "payloads.write(this.ring.slotOf(start), encoded); this.finish(start);",
    to: "this.finish(start); payloads.write(this.ring.slotOf(start), encoded);",
    first: "queue-capacity-1",
  },
  {
    name: "queue-free-before-read",
    file: "ring/claimer.ts",
    from:
      "const copy = payloads.copy(this.ring.slotOf(start)); this.finish(start);",
    to:
      "this.finish(start); const copy = payloads.copy(this.ring.slotOf(start));",
    first: "queue-capacity-1",
  },
  {
    name: "queue-no-recheck-after-stamp",
    file: "ring/sequence.ts",
    from: "if ((found & POSITION) === start) this.closeGaps(start);",
    to: "",
    first: "queue-wrap-31",
  },
  {
    name: "queue-no-look-for-stamps",
    file: "ring/claimer.ts",
    from: "found !== start || words[claimedAt] !== end",
    to: "found !== start",
    first: "queue-try",
  },
  {
    name: "queue-stamp-of-other-side",
    file: "ring/sequence.ts",
    from: "isOurs && length > 0",
    to: "stamp !== 0 && length > 0",
    first: "queue-kill-push",
  },
  {
    name: "queue-stamp-of-later-lap",
    file: "ring/sequence.ts",
    from: "length > 0 && length <= this.ring.capacity",
    to: "length > 0",
    first: "queue-stalled-for-a-lap",
    equivalent:
      "such a stamp exists only once `finished` is past `start`, so the CAS that would move it fails before the stamp is erased",
  },
  {
    name: "queue-no-wake-on-finish",
    file: "ring/sequence.ts",
    from: "this.#wake();",
    to: "",
    first: "queue-capacity-1",
  },
  {
    name: "queue-no-recheck-before-sleep",
    file: "wait/blocking_driver.ts",
    from: "condition.arm?.(); if (condition.holds()) return;",
    to: "condition.arm?.();",
    first: "queue-capacity-1",
  },
  {
    name: "queue-arm-after-check",
    file: "wait/blocking_driver.ts",
    from: "condition.arm?.(); if (condition.holds()) return;",
    to: "if (condition.holds()) return; condition.arm?.();",
    first: "queue-capacity-1",
  },
  {
    name: "queue-no-epoch",
    file: "wait/event_count.ts",
    from: "Atomics.add(this.#words, this.#at + EPOCH, 1);",
    to: "",
    first: "queue-capacity-1",
  },
  {
    name: "queue-no-wake-next",
    file: "wait/blocking_driver.ts",
    from: "try { wakeNext(condition); }",
    to: "try {}",
    first: "queue-relay",
  },
  {
    name: "queue-wake-next-does-not-arm",
    file: "wait/blocking_driver.ts",
    from: "condition.arm?.(); if (!condition.holds()) return;",
    to: "return;",
    first: "queue-relay",
  },
  {
    name: "queue-wake-next-no-recheck",
    file: "wait/blocking_driver.ts",
    from: "condition.arm?.(); if (!condition.holds()) return;",
    to: "condition.arm?.(); return;",
    first: "queue-relay",
  },
  {
    name: "queue-no-wake-next-after-timeout",
    file: "wait/blocking_driver.ts",
    from: "deadline.check(condition);",
    to:
      "try { deadline.check(condition); } catch (error) { mayHaveSlept = false; throw error; }",
    first: "queue-relay-stolen",
  },
  {
    name: "queue-wakes-one-awaiter",
    file: "wait/event_count.ts",
    from: "this.blocked.wake(1); this.awaiting.wake(Infinity);",
    to: "this.blocked.wake(1); this.awaiting.wake(1);",
    first: "queue-async-timeout",
  },
  {
    name: "queue-async-no-recheck",
    file: "wait/async_driver.ts",
    from: "if (condition.holds()) return;",
    to: "",
    first: "queue-async",
  },
  {
    name: "queue-close-wakes-no-producer",
    file: "queue/core.ts",
    from: "this.repair(); this.wakeAll();",
    to: "this.repair(); this.filled.eventCount.wakeAll();",
    first: "queue-close-wakes-producers",
  },
  {
    name: "queue-close-wakes-one-producer",
    file: "queue/core.ts",
    from: "this.repair(); this.wakeAll();",
    to:
      "this.repair(); this.room.eventCount.wake(); this.pause.eventCount.wakeAll(); this.filled.eventCount.wakeAll();",
    first: "queue-close-wakes-producers",
    equivalent:
      "once closed, the producers' condition holds for good, so each one woken relays the wake-up to the next",
  },
  {
    name: "queue-close-wakes-first",
    file: "queue/core.ts",
    from: "this.failure.complete(); this.#close();",
    to: "this.failure.complete(); this.wakeAll(); this.#pushes.raise(CLOSED);",
    first: "queue-close",
  },
  {
    name: "queue-done-ignores-claims",
    file: "queue/core.ts",
    from: "((last ^ this.#pops.claimWord) & POSITION) === 0",
    to: "((this.#pushes.finished ^ this.#pops.claimWord) & POSITION) === 0",
    first: "queue-close",
  },
  {
    name: "queue-pause-only-pops",
    file: "queue/pause.ts",
    from: "sequence.raise(PAUSED)",
    to: "sequence.raise(sequence === this.#sides[0].sequence ? 0 : PAUSED)",
    first: "queue-pause",
  },
  {
    name: "queue-pause-does-not-drain",
    file: "queue/pause.ts",
    from: "!sequence.hasClaims",
    to: "true",
    first: "queue-pause",
  },
  {
    name: "queue-pausers-share",
    file: "queue/pause.ts",
    from: "while (!this.#lock.tryLock(threadId()))",
    to: "while (Atomics.store(this.#lock.word, 0, 1) !== 1)",
    first: "queue-pauses",
  },
  {
    name: "queue-pause-wakes-nobody",
    file: "queue/pause.ts",
    from: "for (const { eventCount } of this.#sides) eventCount.wake();",
    to: "",
    first: "queue-pause",
  },
];
