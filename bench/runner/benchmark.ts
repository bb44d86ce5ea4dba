/**
 * What a benchmark is made of.
 *
 * A benchmark has cases, a case is one piece of work, and each of its subjects
 * does that work in its own way. A trial is one subject at one thread count in
 * one fresh process. It runs iterations: each does a given number of units of
 * work and is timed, first to warm up and then to take one sample each.
 */
import type { Settings } from "../../src/harness/results/header.ts";
import type { Metric } from "../results/format.ts";

/** What one name on the command line runs. */
export interface Benchmark {
  readonly name: string;
  readonly summary: string;
  /** Whether a run without names includes it. */
  readonly byDefault?: true | "unless quick";
  /** `small` asks for less data, for `--quick` and the tests. */
  cases(small: boolean): readonly Case[];
}

/** One piece of work. */
export interface Case {
  readonly name: string;
  /** What defines the work, and nothing that depends on the machine. */
  readonly work: Settings;
  /** A fixed thread count. Without it, the case runs at every count of the scaling curve. */
  readonly threads?: number;
  /** Whether its points take turns across thread counts too, and not only at each count. */
  readonly pairsWholeCurve?: boolean;
  readonly subjects: readonly Subject[];
}

/** What the runner knows of a subject without running it. */
export interface SubjectInfo {
  readonly name: string;
  /** True for code that is not ours. Result files store this as `rival`. */
  readonly isPeer?: boolean;
  /** The thread counts at which it runs, given those that were asked for. */
  threads?(asked: readonly number[]): readonly number[];
  /**
   * Runs once before the first trial, and may leave files in `scratch`.
   * Resolves to the subject's version, or throws {@link UnavailableError}.
   */
  prepare?(scratch: string): string | Promise<string>;
}

/**
 * One way to do a case's work. Each worker is given an `Input`, and returns an `Output` from each
 * iteration.
 */
export interface Subject<Input = unknown, Output = unknown>
  extends SubjectInfo {
  /** Runs on the trial's main thread. Throws if the work came out wrong. */
  measure(trial: Trial<Input, Output>): Measurement[] | Promise<Measurement[]>;
  /** Runs once in each worker that `startWorkers` starts, before the first iteration. */
  setUpWorker?(
    input: Input,
    thread: ThreadParams,
  ): IterationBody<Output> | Promise<IterationBody<Output>>;
}

/** A thread's index among the `count` threads that divide some work. */
export interface ThreadParams {
  readonly index: number;
  readonly count: number;
}

/** What one worker does in an iteration of `count` units of work. */
export type IterationBody<Output> = (count: number) => Output | Promise<Output>;

/** What a subject is given to measure with. */
export interface Trial<Input = unknown, Output = unknown> {
  readonly threads: number;
  readonly usableCores: number;
  readonly work: Settings;
  readonly timing: TrialTiming;
  /** The folder that `prepare` was given. */
  readonly scratch: string;
  /** Starts a worker for each input. Ports among an input's values are moved to it. */
  startWorkers(inputs: readonly Input[]): Promise<TrialWorkers<Output>>;
}

/** Workers that are set up. They keep their compiled code from one iteration to the next. */
export interface TrialWorkers<Output> {
  /** Runs every worker's body, timed from the start barrier until the last one ends. */
  runIteration(
    count: number,
  ): Promise<{ elapsedMs: number; outputs: Output[] }>;
}

/** How long a trial warms up, and how much it samples. */
export interface Timing {
  readonly warmUpMs: number;
  readonly sampleMs: number;
  readonly samples: number;
}

/** A {@link Timing}, with the means to share the machine with the other trials of a rotation. */
export interface TrialTiming extends Timing {
  /**
   * Resolves once the others have had a turn. No thread of this trial may work meanwhile. A trial
   * that never calls it runs whole in its first turn.
   */
  nextTurn(): Promise<void>;
}

/** The samples of one metric from one trial. */
export interface Measurement {
  readonly metric: Metric;
  readonly samples: number[];
}

/** A peer or its toolchain is not installed. The message says how to get it. */
export class UnavailableError extends Error {
  override readonly name = "UnavailableError";
}
