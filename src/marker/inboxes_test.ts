import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { PoolState } from "./pool_state.ts";

test("a sweeper that fails between markings, and leaves late, aborts the one whose work it drops", () => {
  const bytes = 4 * PoolState.wordsFor(2);
  const poolState = new PoolState(new Int32Array(new SharedArrayBuffer(bytes)));
  poolState.open({ count: 2 });
  poolState.join(1);
  const inboxes = poolState.inboxes();
  inboxes.abort();
  assert.ok(inboxes.quiesce());
  inboxes.begin();
  assert.ok(inboxes.send(1, Int32Array.of(7), 0, 1, false));
  assert.equal(inboxes.receiveOrIdle(0, assert.fail), false);
  inboxes.abandon(1);
  assert.equal(inboxes.running, -1);
  assert.ok(inboxes.quiesce());
});
