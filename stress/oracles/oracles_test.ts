/** The violations that no planted bug is certain to cause, each on a fixed history. */
import { test } from "node:test";
import { type PayloadType, TimeoutError } from "../../mod.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { Random } from "../../src/harness/random.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import { tracerFor } from "../runner/trace.ts";
import { createCounter } from "../support/counter.ts";
import {
  checkAllRead,
  createBroadcast,
  dropHook,
  ReaderOracle,
} from "./broadcast.ts";
import { checkPayload, MAX_PAYLOAD_BYTES, payloadOf } from "./payloads.ts";
import { createTeardownWords, TeardownOracle } from "./teardown.ts";
import { outsidePause, whilePaused } from "./pause_counter.ts";
import {
  createExclusionOracle,
  exclusiveSection,
  sharedSection,
} from "./exclusion.ts";
import { checkComplete, createDeliveryTable, record } from "./exactly_once.ts";
import { checkFeed, FeedRecorder } from "./feed.ts";
import { checkLedger, createLedger, receiving, sending } from "./ledger.ts";
import { checkLongText, longTextOf } from "./long_text.ts";
import {
  createMortalExclusion,
  doom,
  EXCLUSIVE,
  inSection,
  type MortalExclusion,
  SHARED,
} from "./mortal_exclusion.ts";
import { timed } from "./timeout.ts";
import { advanceToWrap, BOUNDARIES } from "./wrap.ts";

function violates(message: RegExp, history: () => unknown): void {
  assert.throws(history, { name: "Violation", message });
}

test("a delivery table finds a value that nobody sent, or that was refused", () => {
  const deliveries = createDeliveryTable(2, 5);
  for (const id of [0, -1, 11, 1.5]) {
    violates(/^invented/, () => record(deliveries, id));
  }
  for (const id of [1, 2, 3]) record(deliveries, id);
  checkComplete(deliveries, [2, 1]);
  violates(
    /never accepted: 3 \(no\. 2 of sender 0\)$/,
    () => checkComplete(deliveries, [1, 1]),
  );
  violates(
    /^lost: .*: 4 \(no\. 2 of sender 1\)$/,
    () => checkComplete(deliveries, [2, 2]),
  );
});

test("a pause counter finds a call wholly within a pause, and no other", () => {
  const pauseCounter = createCounter();
  outsidePause(
    pauseCounter,
    "push",
    () => (whilePaused(pauseCounter, () => {}), 1),
  );
  whilePaused(pauseCounter, () => {
    outsidePause(pauseCounter, "push", () => 0);
    violates(
      /a push landed during a pause/,
      () => outsidePause(pauseCounter, "push", () => 1),
    );
    violates(/two pauses at once/, () => whilePaused(pauseCounter, () => {}));
  });
});

test("the exclusion oracle finds each overlap, in either order", () => {
  const trace = tracerFor(undefined, "");
  const contextWith = (jitter: () => void) =>
    ({ trace, jitter }) as WorkerContext;
  const nested =
    (first: typeof sharedSection, second: typeof sharedSection) => () => {
      const oracle = createExclusionOracle();
      first(oracle, contextWith(() => second(oracle, contextWith(() => {}))));
    };
  nested(sharedSection, sharedSection)();
  violates(
    /got in beside a collector/,
    nested(exclusiveSection, sharedSection),
  );
  violates(
    /collecting with 1 still inside/,
    nested(sharedSection, exclusiveSection),
  );
  violates(
    /two collectors at once/,
    nested(exclusiveSection, exclusiveSection),
  );
});

test("the broadcast oracle finds differing orders, a missed message and an early drop", () => {
  const broadcast = createBroadcast(2, 2, 2);
  const [first, second] = [0, 1].map((i) => new ReaderOracle(broadcast, i));
  first.see(1);
  first.see(2);
  violates(
    /message 1 was 2 .* for this reader, and 1 .* for another/,
    () => second.see(2),
  );
  checkAllRead(broadcast, [1, 1], [2, 2]);
  violates(
    /^lost: reader 1 read 1 of 2/,
    () => checkAllRead(broadcast, [1, 1], [2, 1]),
  );
  first.release(0);
  second.release(0);
  dropHook(broadcast)(1);
  violates(/^dropped early: .* reader 1/, () => dropHook(broadcast)(2));
});

test("the teardown oracle finds a teardown that is missing, doubled or incomplete", () => {
  const oracle = new TeardownOracle(createTeardownWords(1), 0);
  const sender = { sent: 0 };
  oracle.write(sender, 3, () => sender.sent += 2);
  oracle.checkAccountedFor(1, 1, 0);
  violates(
    /^doubled: 2 read and 1 missed/,
    () => oracle.checkAccountedFor(2, 1, 0),
  );
  violates(/never destroyed/, () => oracle.checkTornDown());
  oracle.hooks.onDrop();
  oracle.hooks.onDestroy();
  violates(/^lost: 1 drops for 2 messages/, () => oracle.checkTornDown());
  violates(/dropped after the teardown/, oracle.hooks.onDrop);
  violates(/destroyed twice/, oracle.hooks.onDestroy);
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

test("a payload fits its slot and gives back its message id", () => {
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
    const id = random.between(1, 2 ** 20);
    for (const type of types) {
      assert.equal(checkPayload<PayloadType>(type, payloadOf(type, id)), id);
    }
    for (
      const text of [
        payloadOf("string", id),
        JSON.stringify(payloadOf("json", id)),
      ]
    ) {
      assert.ok(
        new TextEncoder().encode(text).length <= MAX_PAYLOAD_BYTES,
        text,
      );
    }
  }
});

test("a torn payload is detected", () => {
  const bytes = payloadOf("bytes", 7);
  violates(/^garbled/, () => checkPayload("bytes", Uint8Array.of(...bytes, 0)));
  violates(
    /^garbled/,
    () => checkPayload("float64", payloadOf("float64", 7) + 1),
  );
  violates(
    /^garbled/,
    () => checkPayload("bigint64", payloadOf("bigint64", 7) ^ 1n),
  );
  violates(/^garbled/, () => checkPayload("json", [7, {}]));
});

test("a ledger excuses only the values of a call in flight", () => {
  const ledger = createLedger(2, "popped");
  sending(ledger, 0, 3, (ids) => ids.length);
  receiving(ledger, 1, 1, () => [1]);
  const dieTaking = (most: number) =>
    assert.throws(() =>
      receiving(ledger, 1, most, () => assert.fail("killed"))
    );
  dieTaking(1);
  violates(/lost: 2 sent.* explain 1: 3 /, () => checkLedger(ledger));
  dieTaking(2);
  assert.equal(checkLedger(ledger), 2);
  receiving(ledger, 0, 1, () => [7]);
  violates(/invented: 7 /, () => checkLedger(ledger));
});

test("a long text that is cut short or mixed with another is garbled", () => {
  const [text, other] = [longTextOf(11), longTextOf(12)];
  assert.equal(checkLongText(text), 11);
  for (const torn of [text.slice(0, -3), text.slice(0, -3) + other.slice(-3)]) {
    violates(/garbled/, () => checkLongText(torn));
  }
});

test("only a thread that is doomed, and never runs again, may be overtaken", () => {
  const overtake = (oracle: MortalExclusion) =>
    inSection(
      oracle,
      0,
      SHARED,
      () => inSection(oracle, 1, EXCLUSIVE, () => {}),
    );
  violates(/beside thread 0/, () => overtake(createMortalExclusion(2)));
  const oracle = createMortalExclusion(2);
  doom(oracle, 0);
  violates(/given away while it still ran/, () => overtake(oracle));
});

test("a feed finds a count of missed messages that is wrong at any read", () => {
  const logOf = (writers: number, ...reads: [number[], number][]) => {
    const recorder = new FeedRecorder(writers, 0);
    for (const [ids, missed] of reads) recorder.see(ids, missed);
    return recorder.log;
  };
  checkFeed([logOf(1, [[2], 1], [[4], 2]), { ids: [3, 4], mostBefore: 2 }], [
    4,
  ]);
  violates(/^doubled: missed fell/, () => logOf(1, [[2], 1], [[3], 0]));
  violates(/^lost or doubled/, () => checkFeed([logOf(1, [[2], 1])], [3]));
  violates(/^lost or doubled/, () => checkFeed([logOf(1, [[2], 2])], [2]));
  violates(/^invented/, () => checkFeed([logOf(2, [[1, 2], 0])], [2, 0]));
  for (const missed of [0, 2]) {
    const early = logOf(1, [[2], missed], [[4], 2]);
    violates(/^out of order/, () => checkFeed([early], [4]));
  }
  const first = logOf(2, [[1], 0], [[], 1]);
  for (const second of [logOf(2, [[2], 0], [[], 1]), logOf(2, [[1], 1])]) {
    violates(/^out of order/, () => checkFeed([first, second], [1, 1]));
  }
});

test("advancing to a wrap follows the counter, whatever the words beside it hold", () => {
  for (const boundary of BOUNDARIES) {
    for (const step of [2 ** 15, 2 ** 20]) {
      const words = Int32Array.of(boundary - 5000, boundary - 2 ** 26);
      const round = () => words[1] += step;
      const check = advanceToWrap("it", words.buffer, boundary, round);
      assert.equal(words[1], (boundary - 2 ** 20) | 0);
      violates(/^no counter of it crossed 2\^3[12]$/, check);
      words[1] += 2 ** 21;
      check();
    }
  }
  const still = Int32Array.of(-1);
  violates(
    /^no counter of it came near 2\^32$/,
    () => advanceToWrap("it", still.buffer, 2 ** 32, () => {}),
  );
});
