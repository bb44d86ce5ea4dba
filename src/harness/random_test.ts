import { test } from "node:test";
import { assert } from "./assert_fixture.ts";
import { Random } from "./random.ts";

function draw(random: Random, count: number): number[] {
  return Array.from({ length: count }, () => random.between(1, 6));
}

test("a seed and a stream decide the sequence", () => {
  const first = draw(new Random(7, 1), 50);
  assert.deepEqual(draw(new Random(7, 1), 50), first);
  assert.notDeepEqual(draw(new Random(7, 2), 50), first);
  assert.notDeepEqual(draw(new Random(8, 1), 50), first);
});

test("draws cover their range evenly", () => {
  const draws = draw(new Random(0), 60_000);
  assert.deepEqual([...new Set(draws)].sort(), [1, 2, 3, 4, 5, 6]);
  for (let face = 1; face <= 6; face++) {
    const count = draws.filter((value) => value === face).length;
    assert.ok(Math.abs(count - 10_000) < 400, `${face} came ${count} times`);
  }
});
