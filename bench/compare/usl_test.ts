/** Every curve here is synthetic: made from known parameters, not measured. */

import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../../src/harness/assert_fixture.ts";
import { Random } from "../../src/harness/random.ts";
import { syntheticMachine } from "../results/synthetic_fixture.ts";
import { fitUsl, type Throughput, type UslFit } from "./usl.ts";

const COUNTS = [1, 2, 4, 8, 16, 32, 64];
const LARGE = syntheticMachine(64);

function synthetic(
  contention: number,
  coherency: number,
  counts = COUNTS,
): Throughput[] {
  return counts.map((n) => ({
    threads: n,
    median: 5e7 * n / (1 + contention * (n - 1) + coherency * n * (n - 1)),
  }));
}

function fit(curve: Throughput[], machine = LARGE): UslFit {
  const found = fitUsl(curve, machine);
  if ("whyNot" in found) throw new Error(found.whyNot);
  return found;
}

function whyNot(curve: Throughput[], machine = LARGE): string {
  const found = fitUsl(curve, machine);
  return "whyNot" in found ? found.whyNot : "it was fitted";
}

function assertNear(actual: number, expected: number, tolerance: number): void {
  assert.ok(
    Math.abs(actual / expected - 1) <= tolerance,
    `${actual}, not ${expected}`,
  );
}

test("fitUsl() recovers the parameters of synthetic curves, with or without one thread", () => {
  const within = (min: number, max: number) =>
    fc.double({ min, max, noNaN: true });
  return fc.assert(
    fc.property(
      within(1e-3, 0.8),
      within(1e-5, 0.1),
      fc.nat(1),
      (sigma, kappa, skip) => {
        const found = fit(synthetic(sigma, kappa, COUNTS.slice(skip)));
        assertNear(found.single, 5e7, 1e-4);
        assertNear(found.contention, sigma, 1e-4);
        assertNear(found.coherency, kappa, 1e-4);
        assertNear(found.peakThreads, Math.sqrt((1 - sigma) / kappa), 1e-4);
      },
    ),
    { seed: 1 },
  );
});

test("fitUsl() finds the peak of a synthetic curve under 3% of noise", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 100; trial++) {
    const curve = synthetic(0.04, 0.0024);
    for (const point of curve) point.median *= 0.97 + 0.06 * random.fraction();
    assertNear(fit(curve).peakThreads, 20, 0.15);
  }
});

test("fitUsl() predicts no peak for synthetic linear and Amdahl curves", () => {
  for (const sigma of [0, 0.1]) {
    const { contention, coherency, peakThreads } = fit(synthetic(sigma, 0));
    assert.deepEqual([contention.toFixed(6), coherency, peakThreads], [
      sigma.toFixed(6),
      0,
      Infinity,
    ]);
  }
});

test("fitUsl() puts the peak of a falling synthetic curve at one thread", () => {
  assert.equal(fit(synthetic(3, 0.01)).peakThreads, 1);
});

test("fitUsl() gives no negative cost for a slightly superlinear synthetic curve", () => {
  const { contention, coherency } = fit(synthetic(-0.001, 0));
  assert.deepEqual([contention, coherency], [0, 0]);
});

test("fitUsl() leaves out the points beyond the physical or the usable cores", () => {
  const curve = [...synthetic(0.05, 0.001, [1, 2, 4, 8]), {
    threads: 16,
    median: 1,
  }];
  for (
    const limit of [{ physicalCores: 8 }, {
      physicalCores: null,
      usableCores: 8,
    }]
  ) {
    assertNear(fit(curve, { ...LARGE, ...limit }).contention, 0.05, 1e-6);
  }
});

test("fitUsl() says why it gives no fit", () => {
  assert.match(
    whyNot(synthetic(0.1, 0), syntheticMachine(2)),
    /this machine has 2 cores/,
  );
  assert.match(whyNot(synthetic(0.1, 0, [1, 2, 4])), /--threads/);
  const zigzag = COUNTS.map((threads, index) => ({
    threads,
    median: index % 2 ? 10 : 30,
  }));
  assert.match(whyNot(zigzag), /misses the measured curve/);
});
