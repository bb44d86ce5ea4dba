/**
 * Fits Gunther's Universal Scalability Law to a throughput curve:
 *
 *     X(N) = λN / (1 + σ(N − 1) + κN(N − 1))
 *
 * N / X(N) is linear in 1/λ, σ/λ and κ/λ, so least squares solves it with no starting guess.
 */

import { counted } from "../../src/harness/format.ts";
import type { Machine } from "../../src/harness/results/machine.ts";

/** Three parameters fit any three points; only a fourth can show that they are wrong. */
const MIN_POINTS = 4;

/** The relative error (root mean square) above which the law does not describe the curve. */
const MAX_ERROR = 0.1;

/** A term that is never this share of the rest, at any point measured, is rounding error. */
const NEGLIGIBLE = 1e-6;

/** One point of a curve. */
export interface Throughput {
  threads: number;
  median: number;
}

/** The law's parameters for one curve. */
export interface UslFit {
  /** λ, the throughput of one thread. */
  single: number;
  /** σ, the share of the work that is serial. */
  contention: number;
  /** κ, the cost of keeping each pair of threads in agreement. */
  coherency: number;
  /** The thread count with the most throughput: infinite if it never falls. */
  peakThreads: number;
  /** The most threads among the points fitted. A peak beyond it is an extrapolation. */
  maxThreads: number;
}

/** Fits the points that have a core for each thread, or says why they allow no fit. */
export function fitUsl(
  curve: readonly Throughput[],
  machine: Machine,
): UslFit | { whyNot: string } {
  // Two hardware threads that share a core would look like contention in the code.
  const cores = Math.min(
    machine.usableCores,
    machine.physicalCores ?? Infinity,
  );
  const points = curve.filter(({ threads, median }) =>
    threads <= cores && median > 0
  );
  if (points.length < MIN_POINTS) {
    return {
      whyNot:
        `a fit needs ${MIN_POINTS} thread counts within the real cores, and ` +
        (cores < MIN_POINTS
          ? `this machine has ${counted(cores, "core")}`
          : `fewer were measured within these ${cores} (add some with --threads)`),
    };
  }
  // Dividing each equation by its own N / X makes the errors relative.
  const top = points.reduce((most, { median }) => Math.max(most, median), 0);
  const rows = points.map(({ threads: n, median }) =>
    [1, n - 1, n * (n - 1)].map((term) => term * median / top / n)
  );
  // Costs cannot be negative: the best such fit is the best free fit of some subset of them.
  const [{ weights: [base, serial, pairs], error }] = [[0], [0, 1], [0, 2], [
    0,
    1,
    2,
  ]]
    .map((terms) => leastSquares(rows, terms))
    .filter(({ weights }) =>
      weights[0] > 0 && weights.every((weight) => weight >= 0)
    )
    .sort((a, b) => a.error - b.error);
  if (error > MAX_ERROR) {
    return {
      whyNot: `the law misses the measured curve by more than ${
        MAX_ERROR * 100
      }%`,
    };
  }
  const maxThreads = points.reduce(
    (most, { threads }) => Math.max(most, threads),
    0,
  );
  const contention = serial / base * maxThreads < NEGLIGIBLE
    ? 0
    : serial / base;
  const coherency = pairs / base * maxThreads ** 2 < NEGLIGIBLE
    ? 0
    : pairs / base;
  const peakThreads = contention >= 1
    ? 1
    : Math.max(1, Math.sqrt((1 - contention) / coherency));
  return { single: top / base, contention, coherency, peakThreads, maxThreads };
}

/** The weights of `terms` that bring each row's weighted sum nearest to 1; the others are 0. */
function leastSquares(rows: number[][], terms: number[]) {
  const total = (of: (row: number[]) => number) =>
    rows.reduce((sum, row) => sum + of(row), 0);
  const equations = terms.map((i) => [
    ...terms.map((j) => total((row) => row[i] * row[j])),
    total((row) => row[i]),
  ]);
  // Gauss-Jordan; normal equations are positive definite, so they need no pivoting.
  for (const [column, pivot] of equations.entries()) {
    for (const equation of equations.filter((other) => other !== pivot)) {
      const factor = equation[column] / pivot[column];
      pivot.forEach((value, index) => equation[index] -= factor * value);
    }
  }
  const weights = [0, 0, 0];
  equations.forEach((equation, index) =>
    weights[terms[index]] = equation.at(-1)! / equation[index]
  );
  const squares = total((row) =>
    row.reduce((sum, term, i) => sum + term * weights[i], -1) ** 2
  );
  return { weights, error: Math.sqrt(squares / rows.length) };
}
