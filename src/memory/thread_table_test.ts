import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { CACHE_LINE_BYTES } from "./region.ts";
import { threadIndexOf, ThreadTable } from "./thread_table.ts";

function createTable(count) {
  const buffer = new SharedArrayBuffer(
    ThreadTable.cacheLines(count) * CACHE_LINE_BYTES,
  );
  return new ThreadTable(new Int32Array(buffer), 0, count);
}

test("a full table names the option that would help", () => {
  const table = createTable(2);
  assert.deepEqual([table.take("attach"), table.take("attach")], [0, 1]);
  assert.throws(
    () => table.take("attach"),
    /Cannot attach: 2 threads are attached already.*raise maxThreads/,
  );
});

test("a freed index is reused under an id that the old one cannot release", () => {
  const table = createTable(1);
  const cleaned = [];
  const clean = (index) => cleaned.push(index);
  const first = table.take("attach");
  assert.equal(table.release(first, clean), true);
  const second = table.take("attach");
  assert.equal(threadIndexOf(second), threadIndexOf(first));
  assert.equal(table.release(first, clean), false);
  assert.equal(table.release(second + 1, clean), false);
  assert.equal(table.release(second, clean), true);
  assert.deepEqual(cleaned, [0, 0]);
});
