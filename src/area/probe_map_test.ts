import { test } from "node:test";
import {
  CACHE_LINE_BYTES,
  CACHE_LINE_WORDS,
  Region,
} from "../memory/region.ts";
import { assert } from "../harness/assert_fixture.ts";
import { ProbeMap } from "./probe_map.ts";

const INSERT = { probeLimit: 4, insert: true, fold: false };
const FIND = { ...INSERT, insert: false };

const emptyMap = () =>
  new ProbeMap(
    Region.create("map", 5 * CACHE_LINE_BYTES, {}, []),
    CACHE_LINE_WORDS,
    4,
  );

test("a key is in progress from its insertion until finishInit", () => {
  const map = emptyMap();
  const place = { index: 1, key: 5, offset: 0 };
  assert.equal(map.getOrInsert(5, FIND), undefined);
  assert.deepEqual(map.getOrInsert(5, INSERT), {
    ...place,
    inserted: true,
    inProgress: true,
  });
  assert.deepEqual(map.getOrInsert(5, INSERT), {
    ...place,
    inserted: false,
    inProgress: true,
  });
  assert.equal(map.remove(5, 0, assert.fail), false);
  map.finishInit(1);
  assert.deepEqual(map.getOrInsert(5, FIND), {
    ...place,
    inserted: false,
    inProgress: false,
  });
});

test("keys that collide probe on, around the end, up to the limit", () => {
  const map = emptyMap();
  const places = [3, 7, 11].map((key) => map.getOrInsert(key, INSERT));
  assert.deepEqual(places.map(({ index, offset }) => [index, offset]), [
    [3, 0],
    [0, 1],
    [1, 2],
  ]);
  assert.equal(map.getOrInsert(15, { ...INSERT, probeLimit: 3 }), undefined);
  assert.equal(map.getOrInsert(15, INSERT).index, 2);
  assert.equal(map.getOrInsert(19, INSERT), undefined);
});

test("a folded key is found at the first probe", () => {
  const map = emptyMap();
  map.getOrInsert(4, INSERT);
  const { key, index, offset } = map.getOrInsert(8, { ...INSERT, fold: true });
  assert.deepEqual([key, index, offset], [9, 1, 0]);
  assert.equal(map.getOrInsert(key, { ...FIND, probeLimit: 1 }).index, 1);
});

test("an entry is removed once, and hides no key behind it", () => {
  const map = emptyMap();
  for (const key of [4, 8]) map.finishInit(map.getOrInsert(key, INSERT).index);
  const cleaned = [];
  const remove = () => map.remove(4, 0, (index) => cleaned.push(index));
  assert.deepEqual([remove(), remove(), cleaned], [true, false, [0]]);
  assert.equal(map.keyAt(0), 0);
  assert.equal(map.getOrInsert(8, FIND).offset, 1);
  assert.equal(map.valueAt(1) - map.valueAt(0), CACHE_LINE_WORDS);
});
