/** Turns names and flags into the list of what to measure. */
import { pick, UsageError } from "../../src/harness/flags.ts";
import type { Settings } from "../../src/harness/results/header.ts";
import { BENCHMARKS } from "../benchmarks/mod.ts";
import { isTargetPoint } from "../targets/score.ts";
import type { Benchmark, Subject } from "./benchmark.ts";
import { casesOf, type Peer, type SubjectId } from "./catalog.ts";

/** A point to measure: one subject at one thread count. Every round runs one trial of it. */
export interface Step {
  readonly subjectId: SubjectId;
  readonly subject: Subject;
  readonly work: Settings;
  readonly threads: number;
  readonly pairsWholeCurve?: boolean;
  /** The URL of the checkout whose library it measures, if not this one. */
  readonly checkout?: string;
}

/** What was asked for. */
export interface Request {
  /** Benchmark names, each optionally narrowed by `/subject` or `/part of a case's name`. */
  readonly names: readonly string[];
  /** The thread counts of the curves. */
  readonly threads: readonly number[];
  /** Whether the targets' benchmarks run at all those counts, or only at those of a target. */
  readonly wholeCurves?: boolean;
  readonly small: boolean;
  /** The peers, when they were asked for. */
  readonly peers?: readonly Peer[];
}

/** The steps of one round. */
export function planSteps(request: Request): Step[] {
  const { names, peers } = request;
  if (names.length > 0) {
    const steps = names.flatMap((name) => namedSteps(name, request));
    const keys = steps.map((s) => JSON.stringify([s.subjectId, s.threads]));
    return steps.filter((_, i) => keys.indexOf(keys[i]) === i);
  }
  if (peers === undefined) {
    return BENCHMARKS.filter(({ byDefault }) =>
      request.small ? byDefault === true : byDefault
    )
      .flatMap((benchmark) => stepsOf(benchmark, request));
  }
  const all = BENCHMARKS.flatMap((benchmark) => stepsOf(benchmark, request));
  return all.filter(({ subjectId, threads }) =>
    isTargetPoint(subjectId, request.wholeCurves ? undefined : threads)
  );
}

function namedSteps(name: string, request: Request): Step[] {
  const [benchmarkName, ...filters] = name.split("/");
  const [benchmark] = pick(BENCHMARKS, [benchmarkName], "benchmark");
  const cases = casesOf(benchmark, request.small, request.peers ?? []);
  const subjects = cases.flatMap((one) => one.subjects.map(({ name }) => name));
  let steps = stepsOf(benchmark, request);
  for (const filter of filters) {
    if (subjects.includes(filter)) {
      steps = steps.filter(({ subjectId }) => subjectId.subject === filter);
    } else if (cases.some(({ name }) => name.includes(filter))) {
      steps = steps.filter(({ subjectId }) => subjectId.case.includes(filter));
    } else {
      const list = (all: string[]) => [...new Set(all)].join("; ");
      throw new UsageError(
        `${benchmark.name} has no subject or case ${JSON.stringify(filter)}. ` +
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
    const { work, pairsWholeCurve } = one;
    const asked = one.threads === undefined ? request.threads : [one.threads];
    return one.subjects.flatMap((subject) => {
      const subjectId = {
        benchmark: benchmark.name,
        case: one.name,
        subject: subject.name,
        small,
        isPeer: subject.isPeer ?? false,
      };
      return (subject.threads?.(asked) ?? asked)
        .map((threads) => ({
          subjectId,
          subject,
          work,
          threads,
          pairsWholeCurve,
        }));
    }).sort((a, b) => a.threads - b.threads);
  });
}
