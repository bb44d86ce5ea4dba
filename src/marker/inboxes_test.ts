import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { Board, Desks } from "./inboxes.ts";

test("a sweeper that fails between markings, and quits late, aborts the one whose work it drops", () => {
  const bytes = 4 * Board.wordsFor(2);
  const board = new Board(new Int32Array(new SharedArrayBuffer(bytes)));
  board.open({ count: 2 });
  board.join(1);
  const desks = new Desks(board);
  desks.abort();
  assert.ok(desks.settle());
  desks.begin();
  assert.ok(desks.send(1, Int32Array.of(7), 0, 1, false));
  assert.equal(desks.receiveOrRest(0, assert.fail), false);
  desks.quit(1);
  assert.equal(desks.running, -1);
  assert.ok(desks.settle());
});
