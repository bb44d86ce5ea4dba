/** Every figure here is synthetic. */
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { Random } from "../../src/harness/random.ts";
import { NOISES, spread } from "./noise_fixture.ts";
import { CONFIDENCE, pairedRatioOf, verdictOf } from "./ratio.ts";
import { isClear, LOOK_CONFIDENCE, LOOKS } from "./stopping.ts";

const RUNS = 2000;

/** The ratio at which a run stops. Its host changes speed twofold, and `noise` hits each process. */
function run(
  random,
  { noise, trueRatio = 1, limit, confidence = LOOK_CONFIDENCE },
) {
  const [base, other] = [0, 1].map(() => ({
    threads: 2,
    rotation: 0,
    processes: [],
  }));
  for (const look of LOOKS) {
    while (base.processes.length < look) {
      const host = [0, 1].map(() => random.chance(0.5) ? 1 : 2);
      for (const [point, level] of [[base, 1], [other, trueRatio]]) {
        const factor = level * noise(random);
        point.processes.push({ samples: host.map((speed) => speed * factor) });
      }
    }
    const ratio = pairedRatioOf(base, other, "higher", confidence);
    if (isClear(ratio, limit) || look === LOOKS.at(-1)) return ratio;
  }
}

function shareOfRuns(options, holds) {
  const random = new Random(1);
  return Array.from({ length: RUNS }, () => run(random, options))
    .filter(holds).length / RUNS;
}

const isDifferent = (ratio) => verdictOf(ratio) !== "no clear difference";
const fails = ({ interval }) => interval.high < 0.9;

for (const [name, noise] of Object.entries(NOISES)) {
  test(`stopping early calls equal code different in at most 5% of runs: ${name}`, () => {
    const share = shareOfRuns({ noise }, isDifferent);
    assert.ok(share <= 0.05, `${share}`);
  });
}

test("the same looks at plain 95% intervals would not keep that rate", () => {
  const options = { noise: NOISES.noisy, confidence: CONFIDENCE };
  assert.ok(shareOfRuns(options, isDifferent) > 0.12);
});

test("a limit catches a loss of a quarter, and seldom one that is just at the limit", () => {
  const options = { noise: spread(0.08), limit: 0.9 };
  assert.ok(shareOfRuns({ ...options, trueRatio: 0.75 }, fails) > 0.99);
  assert.ok(shareOfRuns({ ...options, trueRatio: 0.9 }, fails) <= 0.03);
});

test("isClear() asks for one side of the limit, and without one for a verdict or a narrow interval", () => {
  for (
    const [low, high, withLimit, without] of [
      [0.7, 0.89, true, true],
      [0.85, 0.95, false, true],
      [0.91, 1.3, true, false],
      [0.96, 1.04, true, true],
      [0.8, 1.04, false, false],
    ]
  ) {
    const ratio = { value: low, interval: { low, high } };
    assert.deepEqual([isClear(ratio, 0.9), isClear(ratio)], [
      withLimit,
      without,
    ]);
  }
  assert.equal(isClear({ value: 0.1 }, 0.9), false);
});
