/** The options and the result of an exploration. */
import type { Call } from "./history.ts";

/** How to explore a case. */
export interface ExploreOptions {
  /** The export of the module that holds the case. Default `"default"`. */
  readonly name?: string;
  /**
   * `"exhaustive"` (the default) tries every schedule within the preemption
   * bound. `"random"` samples schedules by thread priorities (PCT).
   */
  readonly strategy?: "exhaustive" | "random";
  /**
   * How often a schedule may stop a thread that could go on, or end a timed
   * wait early. For `"random"`, how often priorities may change. Default 2.
   */
  readonly preemptions?: number;
  /**
   * The most schedules to run. Default 1,000,000; for `"random"`, which runs
   * exactly this many, 10,000.
   */
  readonly schedules?: number;
  /** The seed of `"random"`, from 0 to 2^32 - 1. Default 1. */
  readonly seed?: number;
  /**
   * Whether `"exhaustive"` skips schedules that only reorder independent atomic
   * steps of another. It cannot see plain accesses, so turn it off for a complete
   * search of code in which they race. Default true.
   */
  readonly prune?: boolean;
  /** The time after which the verdict is inconclusive. Default: no limit. */
  readonly timeoutMs?: number;
  /** A failure's token: runs that one schedule instead of searching. */
  readonly replay?: string;
}

/** One step of a failing schedule. */
export interface Step {
  /** The name of the thread that took it. */
  readonly thread: string;
  /** The `Atomics` method with its operands, or an event such as `"wakes"`. */
  readonly operation: string;
  /** The word, by its place in the result of `setup`: `lock[0]`, or `queue+128` in bytes. */
  readonly word?: string;
  /** The value read, or the old and new values of a word that changed. */
  readonly value?: string;
  /** Where the call is in the source, as `file:line`. */
  readonly source?: string;
}

/** A schedule under which a case went wrong. */
export interface Failure {
  /** What went wrong; `"assertion"` covers anything thrown. */
  readonly kind: "assertion" | "deadlock" | "livelock" | "history";
  /** A description of what went wrong. */
  readonly message: string;
  /** The steps of the shortest failing schedule found. */
  readonly trace: readonly Step[];
  /** The calls that had been recorded. */
  readonly history: readonly Call[];
  /** Runs this schedule again when given as {@linkcode ExploreOptions.replay}. */
  readonly token: string;
}

/** What every verdict reports about the search. */
export interface Search {
  /** How schedules were chosen. */
  readonly strategy: "exhaustive" | "random" | "replay";
  /** The bound searched to; after a failure, how many that schedule has. */
  readonly preemptions: number;
  /** How many schedules were run. */
  readonly schedules: number;
  /** The seed, if the strategy was random. */
  readonly seed?: number;
}

/** The verdict on a case. */
export type ExploreResult =
  | (Search & { readonly verdict: "pass" })
  | (Search & { readonly verdict: "fail"; readonly failure: Failure })
  | (Search & { readonly verdict: "inconclusive"; readonly reason: string });
