import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import * as fc from "fast-check";
import { assert } from "../../src/harness/assert_fixture.ts";
import { QUICK } from "../../src/harness/property_fixture.ts";
import { takeTurns } from "./turns.ts";

/** Jobs named A, B, … that take this many turns, and log the start and the end of each. */
function jobsOf(lengths, log, work = () => {}) {
  return lengths.map((turns, index) => async (nextTurn) => {
    const name = "ABCDEF"[index];
    for (let turn = 0; turn < turns; turn++) {
      if (turn > 0) await nextTurn();
      log.push(name);
      await work();
      log.push(name.toLowerCase());
    }
    return name;
  });
}

test("one job runs at a time, in an order that is mirrored after each pass", async () => {
  const log = [];
  const results = await takeTurns(jobsOf([4, 4, 2], log, () => sleep(1)));
  assert.deepEqual(results, ["A", "B", "C"]);
  assert.equal(log.join(""), "AaBbCc" + "CcBbAa" + "AaBb" + "BbAa");
});

test("jobs of any lengths get all their turns, and never overlap", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: 1, max: 9 }), { maxLength: 6 }),
      async (lengths) => {
        const log = [];
        await takeTurns(jobsOf(lengths, log));
        assert.match(log.join(""), /^(Aa|Bb|Cc|Dd|Ee|Ff)*$/);
        assert.equal(log.length, lengths.reduce((sum, n) => sum + 2 * n, 0));
      },
    ),
    QUICK,
  ));

test("a job that fails between its turns holds no other up", async () => {
  const log = [];
  const { promise, reject } = Promise.withResolvers();
  const killed = (nextTurn) => Promise.race([nextTurn(), promise]);
  // The kill comes in the survivor's second turn, just before the other's would begin.
  const [survivor] = jobsOf([3], log, () => {
    if (log.length > 1) reject(new Error("killed"));
    return sleep(1);
  });
  await assert.rejects(takeTurns([killed, survivor]), /killed/);
  assert.equal(log.join(""), "AaAaAa");
});
