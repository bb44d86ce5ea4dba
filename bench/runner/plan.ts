/** Turns names and flags into the list of what to measure. */
import { pick, UsageError } from "../../src/harness/flags.ts";
import { BENCHMARKS } from "../benchmarks/mod.ts";
import type { Settings } from "../results/format.ts";
import { isTargetPoint } from "../targets/score.ts";
import type { Benchmark, Subject } from "./benchmark.ts";
import { type Address, casesOf, type Peer } from "./catalog.ts";

/** One subject at one thread count, which every round measures once. */
export interface Step {
  readonly address: Address;
  readonly subject: Subject;
  readonly work: Settings;
  readonly threads: number;
}

/** What was asked for. */
export interface Request {
  /** Each a benchmark, which `/subject` and `/part of a case's name` narrow. */
  readonly names: readonly string[];
  /** The thread counts of the curves. */
  readonly threads: readonly number[];
  /** Whether the benchmarks behind the targets run at all those counts, or just where a target is. */
  readonly wholeCurves?: boolean;
  readonly small: boolean;
  /** The rivals, when they were asked for. */
  readonly peers?: readonly Peer[];
}

/**
 * The steps of one round. Subjects that are compared follow each other, so
 * that they meet the machine in the same state.
 */
export function planSteps(request: Request): Step[] {
  const { names, peers } = request;
  if (names.length > 0) {
    const steps = names.flatMap((name) => namedSteps(name, request));
    const keys = steps.map((s) => JSON.stringify([s.address, s.threads]));
    return steps.filter((_, i) => keys.indexOf(keys[i]) === i);
  }
  if (peers === undefined) {
    return BENCHMARKS.filter(({ byDefault }) =>
      request.small ? byDefault === true : byDefault
    )
      .flatMap((benchmark) => stepsOf(benchmark, request));
  }
  const all = BENCHMARKS.flatMap((benchmark) => stepsOf(benchmark, request));
  return all.filter(({ address, threads }) =>
    isTargetPoint(address, request.wholeCurves ? undefined : threads)
  );
}

function namedSteps(name: string, request: Request): Step[] {
  const [benchmarkName, ...words] = name.split("/");
  const [benchmark] = pick(BENCHMARKS, [benchmarkName], "benchmark");
  const cases = casesOf(benchmark, request.small, request.peers ?? []);
  const subjects = cases.flatMap((one) => one.subjects.map(({ name }) => name));
  let steps = stepsOf(benchmark, request);
  for (const word of words) {
    if (subjects.includes(word)) {
      steps = steps.filter(({ address }) => address.subject === word);
    } else if (cases.some(({ name }) => name.includes(word))) {
      steps = steps.filter(({ address }) => address.case.includes(word));
    } else {
      const list = (all: string[]) => [...new Set(all)].join("; ");
      throw new UsageError(
        `${benchmark.name} has no subject or case ${JSON.stringify(word)}. ` +
          `Subjects${request.peers ? "" : " without --peers"}: ${
            list(subjects)
          }. ` +
          `Cases: ${list(cases.map(({ name }) => name))}`,
      );
    }
  }
  if (steps.length === 0) {
    throw new UsageError(
      `${name} does not run at --threads ${request.threads}`,
    );
  }
  return steps;
}

function stepsOf(benchmark: Benchmark, request: Request): Step[] {
  const { small, peers = [] } = request;
  return casesOf(benchmark, small, peers).flatMap((one) => {
    const asked = one.threads === undefined ? request.threads : [one.threads];
    return one.subjects.flatMap((subject) => {
      const address = {
        benchmark: benchmark.name,
        case: one.name,
        subject: subject.name,
        small,
        rival: subject.rival ?? false,
      };
      return (subject.threads?.(asked) ?? asked)
        .map((threads) => ({ address, subject, work: one.work, threads }));
    }).sort((a, b) => a.threads - b.threads);
  });
}
