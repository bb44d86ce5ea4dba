import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { sharedWords } from "../harness/shared_words.ts";
import { Precedence } from "./precedence.ts";

/** An attachment in each of these threads. */
function attachments(...threads) {
  const store = { size: 128, control: sharedWords(3) };
  const ring = crypto.randomUUID();
  return threads.map((thread) =>
    new Precedence(store, { wakeAll() {} }, `${ring} ${thread}`)
  );
}

test("room is left to the write that has waited longest, whoever asks first", () => {
  const [oldest, older, young, other] = attachments(1, 2, 3, 4);
  [oldest, older, young].forEach((waiter, i) => waiter.ask(10 + i));
  assert.equal(other.reservedUnits(), 10);
  oldest.leave();
  young.ask(12);
  older.ask(11);
  young.ask(12);
  assert.equal(other.reservedUnits(), 11);
  young.leave();
  assert.equal(other.reservedUnits(), 11);
  older.leave();
  assert.equal(other.reservedUnits(), undefined);
});

test("a larger write of the same thread is left all that it needs", () => {
  const [small, large, idle, other] = attachments(1, 1, 1, 2);
  small.ask(1);
  large.ask(64);
  small.ask(1);
  idle.leave();
  assert.equal(other.reservedUnits(), 64);
  large.leave();
  assert.equal(other.reservedUnits(), undefined);
});
