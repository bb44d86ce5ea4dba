import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { CACHE_LINE_BYTES } from "./region.ts";
import {
  ENDING,
  MAX_THREADS,
  OFFERED,
  TAKEN,
  ThreadTable,
} from "./thread_table.ts";

function createTable(count) {
  const buffer = new SharedArrayBuffer(
    ThreadTable.cacheLines(count) * CACHE_LINE_BYTES,
  );
  return new ThreadTable(new Int32Array(buffer), 0, count);
}

test("places are taken from the front, until there is none", () => {
  const table = createTable(2);
  assert.deepEqual(table.take(7), { id: 0, index: 0, status: TAKEN, owner: 7 });
  assert.deepEqual(table.take(8, OFFERED), {
    id: 1,
    index: 1,
    status: OFFERED,
    owner: 8,
  });
  assert.equal(table.take(9), undefined);
  assert.deepEqual(table.placesOf(8).map(({ id }) => id), [1]);
});

test("a freed index is reused under an id that the old one cannot release", () => {
  const table = createTable(1);
  let cleaned = 0;
  const clean = () => cleaned++;
  const first = table.take(7);
  assert.equal(table.release(first, 7, false, clean), true);
  const second = table.take(7);
  assert.equal(second.index, first.index);
  assert.equal(table.find(first.id), undefined);
  assert.equal(table.release(first, 7, false, clean), false);
  assert.equal(table.release(second, 7, false, clean), true);
  assert.equal(cleaned, 2);
});

test("a place that is being released belongs to the thread that releases it", () => {
  const table = createTable(1);
  const place = table.take(7);
  let seen;
  table.release(
    place,
    8,
    true,
    () => seen = [table.placesOf(7), table.placesOf(8)],
  );
  assert.deepEqual(seen, [[], [{ ...place, status: ENDING, owner: 8 }]]);
});

test("an id that went with its thread is remembered once, and no other is", () => {
  const table = createTable(1);
  const ids = [true, false, true].map((hasEnded) => {
    const place = table.take(7);
    table.release(place, 7, hasEnded, () => {});
    return place.id;
  });
  ids.push(table.take(7).id);
  assert.deepEqual(ids.map((id) => table.forgetEnded(id)), [
    true,
    false,
    true,
    false,
  ]);
  assert.deepEqual(ids.map((id) => table.forgetEnded(id)), [
    false,
    false,
    false,
    false,
  ]);
});

test("an id is remembered from the start of its release, in every lap of the bits", () => {
  const table = createTable(1);
  for (let n = 0; n < 100; n++) {
    const hasEnded = n % 3 > 0;
    const place = table.take(7);
    const answers = [table.forgetEnded(place.id)];
    table.release(
      place,
      7,
      hasEnded,
      () => answers.push(table.forgetEnded(place.id)),
    );
    answers.push(table.forgetEnded(place.id));
    assert.deepEqual(answers, [false, hasEnded, false]);
    for (let old = 0; old < n; old++) {
      assert.equal(table.forgetEnded(old * MAX_THREADS), false);
    }
  }
});
