import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { sharedWords } from "../harness/shared_words.ts";
import { Precedence } from "./precedence.ts";

function attachments(count) {
  const store = { size: 128, control: sharedWords(3) };
  return Array.from(
    { length: count },
    () => new Precedence(store, { wakeAll() {} }),
  );
}

test("room is left to the write that has waited longest, whoever asks first", () => {
  const [oldest, older, young, other] = attachments(4);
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

test("a larger write of the same attachment is left all that it needs", () => {
  const [waiter, other] = attachments(2);
  for (const units of [1, 64, 1]) waiter.ask(units);
  assert.equal(other.reservedUnits(), 64);
  waiter.leave();
  assert.equal(other.reservedUnits(), undefined);
});
