import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../src/harness/assert_fixture.ts";
import { Random } from "../../src/harness/random.ts";
import type { Point } from "../results/format.ts";
import { pointOf } from "../results/synthetic_fixture.ts";
import { type Noise, NOISES, spread } from "./noise_fixture.ts";
import { MIN_DRIFT, pairedRatioOf, ratioOf, verdictOf } from "./ratio.ts";

const TRIALS = 2000;

/** A run that drifts by 2% as a whole, and whose processes each take ten close samples. */
function run(
  random: Random,
  noise: Noise,
  processes: number,
  level: number,
): Point {
  const drift = spread(0.02)(random);
  return {
    threads: 1,
    processes: Array.from({ length: processes }, () => {
      const processLevel = level * drift * noise(random);
      return {
        samples: Array.from(
          { length: 10 },
          () => processLevel * (1 + random.fraction() / 100),
        ),
      };
    }),
  };
}

function shareCalledDifferent(
  noise: Noise,
  processes: number,
  trueRatio: number,
): number {
  const random = new Random(processes);
  let different = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const [base, other] = [1, trueRatio].map((level) =>
      run(random, noise, processes, level)
    );
    if (verdictOf(ratioOf(base, other, "higher")) !== "no clear difference") {
      different++;
    }
  }
  return different / TRIALS;
}

for (const [name, noise] of Object.entries(NOISES)) {
  test(`equal runs are called different in at most 5% of comparisons: synthetic, ${name}`, () => {
    for (const processes of [3, 5, 10]) {
      const share = shareCalledDifferent(noise, processes, 1);
      assert.ok(share <= 0.05, `${share} with ${processes} processes`);
    }
  });
}

test("five processes find a loss of 25% under 5% of synthetic noise", () => {
  assert.ok(shareCalledDifferent(spread(0.05), 5, 0.75) > 0.95);
});

test("ratioOf() gives Welch's interval of the logarithms, widened for drift", () => {
  // Means 2 and 4, each with variance 1/3: 4 degrees of freedom, and 2 ± 2.776 × √(2/3).
  const [base, other] = [[1, 2, 3], [3, 4, 5]].map((logs) =>
    pointOf(logs.map(Math.exp))
  );
  const { value, interval } = ratioOf(base, other, "higher");
  assert.deepEqual(
    [value, interval!.low * MIN_DRIFT, interval!.high / MIN_DRIFT].map((
      x,
    ) => Math.log(x).toFixed(3)),
    ["2.000", "-0.267", "4.267"],
  );
});

test("a shorter time is faster", () => {
  const ratio = ratioOf(pointOf([20, 20, 20]), pointOf([10, 10, 10]), "lower");
  assert.deepEqual([ratio.value, verdictOf(ratio)], [2, "faster"]);
});

test("two processes give no interval, however many samples they took", () => {
  const process = { samples: Array(100).fill(50) };
  const few = { threads: 1, processes: [process, process] };
  assert.deepEqual(ratioOf(pointOf([10, 10, 10]), few, "higher"), {
    value: 5,
  });
});

test("an allocation that was 0 is judged too", () => {
  const verdict = (other: number[]) =>
    verdictOf(ratioOf(pointOf([0, 0, 0]), pointOf(other), "lower"));
  assert.equal(verdict([0, 0, 0]), "no clear difference");
  assert.equal(verdict([0, 0.1, 0.1]), "no clear difference");
  assert.equal(verdict([16, 16, 16]), "slower");
});

test("the interval holds the ratio, and swapping the runs mirrors the verdict", () => {
  const point = fc.array(fc.nat(1000), { minLength: 3, maxLength: 6 }).map((
    medians,
  ) => pointOf(medians));
  return fc.assert(
    fc.property(point, point, (a, b) => {
      const [forth, back] = [ratioOf(a, b, "higher"), ratioOf(b, a, "higher")];
      assert.ok(
        forth.interval!.low <= forth.value &&
          forth.value <= forth.interval!.high,
      );
      assert.equal(verdictOf(forth) === "faster", verdictOf(back) === "slower");
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("pairedRatioOf() gives the t interval of the rounds' logarithms, and needs one rotation", () => {
  // The mean is 2 and its variance 1/3: 2 degrees of freedom, and 2 ± 4.303 × √(1/3).
  const levels = [1, 50, 7];
  const base = { ...pointOf(levels), rotation: 3 };
  const other = {
    ...pointOf(levels.map((x, i) => x * Math.exp(i + 1))),
    rotation: 3,
  };
  const { value, interval } = pairedRatioOf(base, other, "higher");
  assert.deepEqual(
    [value, interval.low, interval.high].map((x) => Math.log(x).toFixed(3)),
    ["2.000", "-0.484", "4.484"],
  );
  assert.ok(pairedRatioOf(base, other, "lower").value < 1);
  assert.equal(
    pairedRatioOf(base, { ...other, rotation: 4 }, "higher"),
    undefined,
  );
  assert.equal(
    pairedRatioOf(pointOf(levels), pointOf(levels), "higher"),
    undefined,
  );
  assert.equal(
    pairedRatioOf(base, { ...pointOf([1, 0, 1]), rotation: 3 }, "lower"),
    undefined,
  );
});
