/**
 * The result file of a benchmark run, as documented in docs/result-format.md.
 *
 * Files outlive releases: a field may be added, but changing or removing one takes a new version.
 */

import type { Header, Settings } from "../../src/harness/results/header.ts";
import type { StressResult } from "../../src/harness/results/stress_format.ts";

/** The value of `format`, which tells a result file from any other JSON. */
export const FORMAT = "quiesce-bench";

/** The version that is written, and the newest that can be read. */
export const VERSION = 1;

/** One run of the benchmarks, on one machine and one runtime. */
export interface Result extends Header, Measurements {
  format: typeof FORMAT;
  version: typeof VERSION;
  /** Present after `--against`. */
  against?: BaseCheckout;
  /** In no file of this format: a file of `stress` is read into a result that has it. */
  stress?: Pick<StressResult, "seed" | "scenarios">;
}

/** What was measured of one checkout, and what was not. */
export interface Measurements {
  series: Series[];
  skipped: Skipped[];
}

/** The checkout that `--against` named, whose trials took turns with those of the run. */
export interface BaseCheckout extends Measurements {
  label: string;
  libraryVersion: string;
  /** Whether a point stopped once its answer was clear, which calls for wider intervals. */
  stopsEarly: boolean;
}

/** Who did what. Series that share `benchmark` and `case` are drawn side by side. */
export interface Entry {
  /** The name given on the command line, such as "queue". */
  benchmark: string;
  /** The work within it, such as "int32, batches of 64". */
  case: string;
  /** Who did the work: "quiesce", a peer such as "postMessage", or a test of the machine. */
  subject: string;
}

/** One metric of one subject, at one or more thread counts. */
export interface Series extends Entry {
  /** True for a peer: code that is not ours. */
  rival: boolean;
  /** The version of a peer or of its toolchain. */
  subjectVersion?: string;
  /**
   * What defines the work: capacity, batch size, node count. Two series are compared only when
   * these are equal, so nothing that is calibrated to the machine belongs here.
   */
  work: Settings;
  metric: Metric;
  points: Point[];
}

/** What a sample measures. */
export interface Metric {
  /** Such as "throughput", "latency", "pause" or "CPU share". */
  name: string;
  /** Such as "messages/s", "ns", "bytes" or "% of a core", with no prefix like "M". */
  unit: string;
  better: "higher" | "lower";
  /** Present when each sample is this percentile (50, 99.9, 100) of a list of measured times. */
  percentile?: number;
}

/** The samples at one thread count. */
export interface Point {
  /** How many threads work at once, in total: one producer and one consumer are 2. */
  threads: number;
  /** Of a stress scenario, whose `threads` are only its main group: all that ran at once. */
  workers?: number;
  /** One item for each fresh process, since samples of one process are not independent. */
  processes: Process[];
  /**
   * Points of one file with the same number took turns. Their processes match by index, and so do
   * the samples of matching processes, where there are equally many.
   */
  rotation?: number;
}

/** What one fresh process measured at one point. */
export interface Process {
  /** Every sample after the warm-up, in the order taken: finite, and 0 or more. */
  samples: number[];
}

/** Work that was asked for and not measured. */
export interface Skipped extends Entry {
  /** The cause, with an install hint where one helps. */
  reason: string;
}
