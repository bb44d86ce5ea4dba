/** Synthetic results for tests. None of these figures was measured. */

import type { Machine } from "../../src/harness/results/machine.ts";
import {
  type ScenarioResult,
  STRESS_FORMAT,
  STRESS_VERSION,
  type StressResult,
} from "../../src/harness/results/stress_format.ts";
import {
  FORMAT,
  type Point,
  type Result,
  type Series,
  VERSION,
} from "./format.ts";

/** Text that would run as code, or become a link or formatting, if a report did not escape it. */
export const HOSTILE =
  `=1+1 </title></svg><img src=x onerror=alert(1)> "q", | [a](b) **c** &amp; \x1b[5m\nnext`;

/** A machine with this many cores, all real and usable. */
export function syntheticMachine(cores = 8): Machine {
  return {
    cpu: "Synthetic CPU",
    architecture: "x64",
    physicalCores: cores,
    logicalCores: cores,
    usableCores: cores,
    memoryBytes: 2 ** 34,
    os: "linux",
    osRelease: "1.0",
    load: 0,
  };
}

/** A point with one process for each of `medians`. */
export function pointOf(medians: number[], threads = 1): Point {
  return {
    threads,
    processes: medians.map((median) => ({ samples: [median] })),
  };
}

/** A throughput with three processes, 1% apart, around each value of `curve`. */
export function syntheticSeries(
  curve: Record<number, number>,
  changes: Partial<Series> = {},
): Series {
  return {
    benchmark: "queue",
    case: "int32",
    subject: "quiesce",
    rival: false,
    work: { capacity: 16, type: "int32" },
    metric: { name: "throughput", unit: "messages/s", better: "higher" },
    points: Object.entries(curve)
      .map(([threads, value]) =>
        pointOf([value * 0.99, value, value * 1.01], Number(threads))
      ),
    ...changes,
  };
}

/** A complete run. */
export function syntheticResult(
  label: string,
  series: Series[],
  changes: Partial<Result> = {},
): Result {
  return {
    format: FORMAT,
    version: VERSION,
    label,
    startedAt: "2000-01-01T00:00:00.000Z",
    complete: true,
    machine: syntheticMachine(),
    software: {
      runtime: "deno",
      runtimeVersion: "0.0.0",
      libraryVersion: "0.0.0",
    },
    settings: { processes: 3, quick: false },
    series,
    skipped: [],
    ...changes,
  };
}

/** A stress file with one scenario for each of `rates`, on 2 threads. No rates stand for a failure. */
export function syntheticStress(
  label: string,
  rates: Record<string, number[]>,
  message = "lost: 13\n    at a line",
): StressResult {
  const { series: _, skipped: __, ...header } = syntheticResult(label, []);
  const scenarios = Object.entries(rates).map((
    [name, perSecond],
  ): ScenarioResult => ({
    name,
    verdict: perSecond.length > 0 ? "pass" : "fail",
    threads: 2,
    cycles: 1000 * perSecond.length,
    workers: 9,
    rounds: perSecond.length || 1,
    durationMs: 1000,
    figures: { values: 5 },
    rate: { figure: "values", cycles: 1000, perSecond },
    ...perSecond.length > 0
      ? {}
      : { failure: { message, seed: 4000000008, command: "stress again" } },
  }));
  return {
    ...header,
    format: STRESS_FORMAT,
    version: STRESS_VERSION,
    verdict: scenarios.some(({ failure }) => failure) ? "fail" : "pass",
    seed: 4000000007,
    cores: 8,
    scenarios,
  };
}

/** Two runs with {@link HOSTILE} in every text, and with every kind of chart. */
export function hostileResults(): Result[] {
  const entry = { benchmark: HOSTILE, case: HOSTILE, subject: HOSTILE };
  const series = (
    curve: Record<number, number>,
    name: string,
    percentile?: number,
  ) =>
    syntheticSeries(curve, {
      ...entry,
      work: { [HOSTILE]: HOSTILE },
      metric: {
        name: HOSTILE + name,
        unit: HOSTILE,
        better: "higher",
        percentile,
      },
    });
  return [1, 2].map((run) =>
    syntheticResult(HOSTILE + run, [
      series({ 1: run, 16: 3 }, "a"),
      series({ 1: run }, "b"),
      series({ 1: run }, "c", 50),
    ], {
      startedAt: HOSTILE,
      machine: { ...syntheticMachine(), cpu: HOSTILE, os: HOSTILE },
      settings: { [HOSTILE]: run },
      skipped: [{ ...entry, reason: HOSTILE }],
    })
  );
}
