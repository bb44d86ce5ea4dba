/**
 * The result file of a stress run, which `stress` writes and `compare` reads. It is documented in
 * docs/result-format.md, and changes by the same rules as that of `bench`.
 */
import type { Header } from "./header.ts";

/** The value of `format`. */
export const STRESS_FORMAT = "quiesce-stress";

/** The version that is written, and the newest that can be read. */
export const STRESS_VERSION = 1;

/** One run of the suite. */
export interface StressResult extends Header {
  format: typeof STRESS_FORMAT;
  version: typeof STRESS_VERSION;
  verdict: "pass" | "fail";
  /** The seed of each scenario's first round. Each further round adds 1. */
  seed: number;
  cores: number;
  scenarios: ScenarioResult[];
}

/** One scenario at one thread count. */
export interface ScenarioResult {
  readonly name: string;
  verdict: "pass" | "fail";
  readonly threads: number;
  cycles: number;
  workers: number;
  rounds: number;
  durationMs: number;
  readonly figures: Record<string, number>;
  readonly rate: Rate;
  failure?: { message: string; seed: number; command: string };
  trace?: string[];
}

/** A point of a scenario's scaling curve. */
export interface Rate {
  /** Which of the figures is counted. */
  readonly figure: string;
  /** The cycles of a whole round. Rates are compared only when these are equal. */
  readonly cycles: number;
  /** One for each round that passed. */
  readonly perSecond: number[];
}
