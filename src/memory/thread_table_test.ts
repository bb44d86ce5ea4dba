import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { LINE_BYTES } from "./region.ts";
import { seatOf, Seats } from "./thread_table.ts";

function seats(count) {
  const buffer = new SharedArrayBuffer(Seats.lines(count) * LINE_BYTES);
  return new Seats(new Int32Array(buffer), 0, count);
}

test("a full table names the option that would help", () => {
  const table = seats(2);
  assert.deepEqual([table.take("sit"), table.take("sit")], [0, 1]);
  assert.throws(() => table.take("sit"), /all 2 seats .*maxThreads/);
});

test("a freed seat is reused under an id that the old one cannot release", () => {
  const table = seats(1);
  const cleaned = [];
  const clean = (seat) => cleaned.push(seat);
  const first = table.take("sit");
  assert.equal(table.release(first, clean), true);
  const second = table.take("sit");
  assert.equal(seatOf(second), seatOf(first));
  assert.equal(table.release(first, clean), false);
  assert.equal(table.release(second + 1, clean), false);
  assert.equal(table.release(second, clean), true);
  assert.deepEqual(cleaned, [0, 0]);
});
