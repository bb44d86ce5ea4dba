/** The verdicts that no planted bug brings about for certain, each on a history made by hand. */
import { test } from "node:test";
import { type PayloadType, TimeoutError } from "../../mod.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { Random } from "../../src/harness/random.ts";
import type { Actor } from "../runner/scenario.ts";
import { tracerFor } from "../runner/trace.ts";
import { createCounter } from "../support/counter.ts";
import {
  checkAllHeard,
  createBroadcast,
  dropHook,
  Listener,
} from "./broadcast.ts";
import { letterOf, LONGEST_LETTER_BYTES, openLetter } from "./payloads.ts";
import { createLedgers, Ledger } from "./teardown.ts";
import { outsidePause, whilePaused } from "./pause_counter.ts";
import { collect, createRoom, use } from "./exclusion.ts";
import { checkComplete, createTally, record } from "./exactly_once.ts";
import { timed } from "./timeout.ts";

function violates(message: RegExp, history: () => unknown): void {
  assert.throws(history, { name: "Violation", message });
}

test("a tally finds a value that nobody sent, or that was refused", () => {
  const tally = createTally(2, 5);
  for (const stamp of [0, -1, 11, 1.5]) {
    violates(/^invented/, () => record(tally, stamp));
  }
  for (const stamp of [1, 2, 3]) record(tally, stamp);
  checkComplete(tally, [2, 1]);
  violates(
    /never accepted: 3 \(no\. 2 of sender 0\)$/,
    () => checkComplete(tally, [1, 1]),
  );
  violates(
    /^lost: .*: 4 \(no\. 2 of sender 1\)$/,
    () => checkComplete(tally, [2, 2]),
  );
});

test("a pause clock finds a call wholly within a pause, and no other", () => {
  const clock = createCounter();
  outsidePause(clock, "push", () => (whilePaused(clock, () => {}), 1));
  whilePaused(clock, () => {
    outsidePause(clock, "push", () => 0);
    violates(
      /a push landed during a pause/,
      () => outsidePause(clock, "push", () => 1),
    );
    violates(/two pauses at once/, () => whilePaused(clock, () => {}));
  });
});

test("a room finds each overlap, whoever comes second", () => {
  const trace = tracerFor(undefined, "");
  const doing = (dally: () => void) => ({ trace, dally }) as Actor;
  const meet = (first: typeof use, second: typeof use) => () => {
    const room = createRoom();
    first(room, doing(() => second(room, doing(() => {}))));
  };
  meet(use, use)();
  violates(/got in beside a collector/, meet(collect, use));
  violates(/collecting with 1 still inside/, meet(use, collect));
  violates(/two collectors at once/, meet(collect, collect));
});

test("a broadcast finds two orders, a short reader and an early drop", () => {
  const broadcast = createBroadcast(2, 2, 2);
  const [first, second] = [0, 1].map((i) => new Listener(broadcast, i));
  first.hear(1);
  first.hear(2);
  violates(
    /message 1 was 2 .* for this reader, and 1 .* for another/,
    () => second.hear(2),
  );
  checkAllHeard(broadcast, [1, 1], [2, 2]);
  violates(
    /^lost: reader 1 read 1 of 2/,
    () => checkAllHeard(broadcast, [1, 1], [2, 1]),
  );
  first.release(0);
  second.release(0);
  dropHook(broadcast)(1);
  violates(/^dropped early: .* reader 1/, () => dropHook(broadcast)(2));
});

test("a ledger finds a teardown that is missing, doubled or incomplete", () => {
  const ledger = new Ledger(createLedgers(1), 0);
  const sender = { sent: 0 };
  ledger.write(sender, 3, () => sender.sent += 2);
  ledger.checkAccountedFor(1, 1, 0);
  violates(
    /^doubled: 2 read and 1 missed/,
    () => ledger.checkAccountedFor(2, 1, 0),
  );
  violates(/never destroyed/, () => ledger.checkTornDown());
  ledger.hooks.onDrop();
  ledger.hooks.onDestroy();
  violates(/^lost: 1 drops for 2 messages/, () => ledger.checkTornDown());
  violates(/dropped after the teardown/, ledger.hooks.onDrop);
  violates(/destroyed twice/, ledger.hooks.onDestroy);
});

test("a timeout may be neither early nor silent about its cause", () => {
  const throwing = (message: string) => () => {
    throw new TimeoutError(message);
  };
  assert.equal(timed(0, () => {}), undefined);
  assert.equal(timed(0, throwing("Timed out waiting for room")), "room");
  violates(/^early/, () => timed(1e9, throwing("Timed out waiting for room")));
  violates(/^vague/, () => timed(0, throwing("Timed out")));
});

test("a letter fits its slot and gives back its stamp", () => {
  const random = new Random(1);
  const types = [
    "int32",
    "uint32",
    "float64",
    "bigint64",
    "bytes",
    "string",
    "json",
  ] as const;
  for (let i = 0; i < 500; i++) {
    const stamp = random.between(1, 2 ** 20);
    for (const type of types) {
      assert.equal(openLetter<PayloadType>(type, letterOf(type, stamp)), stamp);
    }
    for (
      const text of [
        letterOf("string", stamp),
        JSON.stringify(letterOf("json", stamp)),
      ]
    ) {
      assert.ok(
        new TextEncoder().encode(text).length <= LONGEST_LETTER_BYTES,
        text,
      );
    }
  }
});

test("a torn letter is found out", () => {
  const bytes = letterOf("bytes", 7);
  violates(/^garbled/, () => openLetter("bytes", Uint8Array.of(...bytes, 0)));
  violates(/^garbled/, () => openLetter("float64", letterOf("float64", 7) + 1));
  violates(
    /^garbled/,
    () => openLetter("bigint64", letterOf("bigint64", 7) ^ 1n),
  );
  violates(/^garbled/, () => openLetter("json", [7, {}]));
});
