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
   * steps of another. With `races` that loses nothing; without, it may hide an
   * outcome of plain accesses that race. Default true.
   */
  readonly prune?: boolean;
  /** Whether to watch plain accesses too, and fail on a data race. Default false. */
  readonly races?: boolean;
  /** With `races`, how many reads of hints in a schedule may be stale. Default 1. */
  readonly staleReads?: number;
  /** How many of the case's `killable` threads the explorer may kill in a schedule. Default 1. */
  readonly kills?: number;
  /** The time after which the verdict is inconclusive. Default: no limit. */
  readonly timeoutMs?: number;
  /** A failure's token: runs that one schedule instead of searching, with the `races` that found it. */
  readonly replay?: string;
}

/** One step of a failing schedule. */
export interface Step {
  /** The name of the thread that took it. */
  readonly thread: string;
  /** The `Atomics` method with its operands, a plain access, or an event such as `"wakes"`. */
  readonly operation: string;
  /** The word, by its place in the result of `setup`: `lock[0]`, or `queue+128` in bytes. */
  readonly word?: string;
  /** The value read, or the old and new values of a word that changed. */
  readonly value?: string;
  /** Where the call is in the source, as `file:line`. */
  readonly source?: string;
  /** For a stale read, the reason that was given for the hint. */
  readonly hint?: string;
}

/** A schedule under which a case went wrong. */
export interface Failure {
  /** What went wrong; `"assertion"` covers anything thrown. */
  readonly kind: "assertion" | "deadlock" | "livelock" | "history" | "race";
  /** A description of what went wrong. */
  readonly message: string;
  /** For a `"race"`, the two steps that nothing orders, as they came. */
  readonly accesses?: readonly [Step, Step];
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
  /** True if plain accesses were watched. */
  readonly races?: boolean;
  /** With `races`, the bound on stale reads; after a failure, how many that schedule has. */
  readonly staleReads?: number;
  /** For a case with `killable` threads, the bound on kills; after a failure, how many that schedule has. */
  readonly kills?: number;
  /** The seed, if the strategy was random. */
  readonly seed?: number;
}

/** The verdict on a case. */
export type ExploreResult =
  | (Search & { readonly verdict: "pass" })
  | (Search & { readonly verdict: "fail"; readonly failure: Failure })
  | (Search & { readonly verdict: "inconclusive"; readonly reason: string });
