import { test } from "node:test";
import { assert } from "./assert_fixture.ts";
import { bar, table } from "./table.ts";

test("a table aligns cells, whatever their colour", () => {
  const red = "\x1b[31mab\x1b[39m";
  assert.equal(
    table([[red, "1"], ["abc", "100"]], { align: ["left", "right"] }),
    `${red}     1\nabc  100`,
  );
});

test("a bar keeps its width", () => {
  assert.deepEqual(
    [NaN, 0.375, 7].map((fraction) => bar(fraction, 4)),
    ["    ", "█▌  ", "████"],
  );
});
