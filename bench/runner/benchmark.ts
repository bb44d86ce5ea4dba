/**
 * What a benchmark is made of.
 *
 * A benchmark has cases, a case is one piece of work, and each of its subjects
 * does that work in its own way. A trial is one subject at one thread count in
 * one fresh process.
 */
import type { Metric, Settings } from "../results/format.ts";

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
  /** The only thread count at which it makes sense. Without it, a scaling curve. */
  readonly threads?: number;
  readonly subjects: readonly Subject[];
}

/** What the runner knows of a subject without running it. */
export interface Traits {
  readonly name: string;
  /** True for code that is not ours. */
  readonly rival?: boolean;
  /** The thread counts at which it runs, given those that were asked for. */
  threads?(asked: readonly number[]): readonly number[];
  /**
   * Runs once before the first trial, and may leave files in `scratch`.
   * Resolves to the subject's version, or throws {@link UnavailableError}.
   */
  prepare?(scratch: string): string | Promise<string>;
}

/** One way to do a case's work. `Input` goes to each worker; `Output` comes back from each lap. */
export interface Subject<Input = unknown, Output = unknown> extends Traits {
  /** Runs on the trial's main thread. Throws if the work came out wrong. */
  measure(trial: Trial<Input, Output>): Reading[] | Promise<Reading[]>;
  /** Runs once in each worker of the trial's team, before the first lap. */
  join?(input: Input, seat: Seat): Part<Output> | Promise<Part<Output>>;
}

/** A worker's place in its team. */
export interface Seat {
  readonly index: number;
  readonly count: number;
}

/** What a worker does in a lap of `count` units of work. */
export type Part<Output> = (count: number) => Output | Promise<Output>;

/** What a subject is given to measure with. */
export interface Trial<Input = unknown, Output = unknown> {
  readonly threads: number;
  readonly usableCores: number;
  readonly work: Settings;
  readonly pace: Pace;
  /** The folder that `prepare` was given. */
  readonly scratch: string;
  /** Starts a worker for each input. Ports among an input's values are moved to it. */
  startTeam(inputs: readonly Input[]): Promise<Team<Output>>;
}

/** Workers that have joined, and stay warm from lap to lap. */
export interface Team<Output> {
  /** Times every part together, from the start barrier to the last one's end. */
  lap(count: number): Promise<{ elapsedMs: number; outputs: Output[] }>;
}

/** How long a trial warms up, and how much it samples. */
export interface Pace {
  readonly warmUpMs: number;
  readonly sampleMs: number;
  readonly samples: number;
}

/** The samples of one metric from one trial. */
export interface Reading {
  readonly metric: Metric;
  readonly samples: number[];
}

/** A rival or its toolchain is not installed. The message says how to get it. */
export class UnavailableError extends Error {
  override readonly name = "UnavailableError";
}
