import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { PrefetchTuner } from "./prefetch_tuner.ts";

const WORK = 20_000;

/** The share of 1000 windows that prefetch, when each way costs so many nanoseconds a unit. */
function earlyShare(tuner, clock, plainNs, earlyNs) {
  let early = 0;
  for (let i = 0; i < 1000; i++) {
    early += Number(tuner.prefetches);
    clock.ms += WORK * (tuner.prefetches ? earlyNs : plainNs) / 1e6;
    tuner.note(WORK);
  }
  return early / 1000;
}

test("the tuner follows the faster way as a graph changes, and leaves a fast scan alone", () => {
  const clock = { ms: 0 };
  const tuner = new PrefetchTuner(() => clock.ms);
  assert.equal(earlyShare(tuner, clock, 2, 1), 0);
  assert.ok(earlyShare(tuner, clock, 40, 20) > 0.9);
  assert.ok(earlyShare(tuner, clock, 20, 40) < 0.1);
});
