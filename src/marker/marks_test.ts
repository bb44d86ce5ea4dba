import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { blankMarks } from "./marks.ts";

test("every blank mark is even, and names its page's sweeper", () => {
  const owners = Uint16Array.from({ length: 600 }, (_, page) => page >> 1);
  for (const pageShift of [0, 4]) {
    for (const count of [1, 3, 200]) {
      const marks = new Uint8Array(owners.length << pageShift).fill(1);
      blankMarks({ marks, owners, pageShift }, count);
      const mark = (_, ref) => 2 * (owners[ref >> pageShift] % count % 128);
      assert.ok(marks.join() === marks.map(mark).join());
    }
  }
});
