/**
 * The vocabulary of schedules.
 *
 * A *point* is a moment with more than one way on. A *choice* is one of them:
 * `t` runs thread `t`, and `TIME_OUT + t` ends a timed wait of that thread
 * first. The *usual* choice lets the running thread go on, or else the next one
 * that can. A schedule is told by its *detours* from the usual choices.
 */
import type { Call } from "../history.ts";
import type { Failure } from "../result.ts";

export const MAX_THREADS = 8;
export const TIME_OUT = MAX_THREADS;
export const CHOICES = 2 * MAX_THREADS;

/** A schedule that has not ended after this many steps is a livelock. */
export const MAX_STEPS = 20_000;

export interface Detour {
  /** The number of the point, counted from the start of the schedule. */
  readonly point: number;
  readonly choice: number;
}

/** Chooses by priorities that `seed` deals out (see `planner.ts`). */
export interface RandomPlan {
  readonly seed: number;
  /** The points at which the running thread drops to the lowest priority. */
  readonly demotions: readonly number[];
}

export type Plan = readonly Detour[] | RandomPlan;

export type Problem = Pick<Failure, "kind" | "message">;

/** What running one schedule came to. */
export interface Outcome {
  readonly problem: Problem | undefined;
  readonly steps: number;
  /** The hash of the state in which it ended. */
  readonly state: number;
  /** Only filled in when there is a problem. */
  readonly history: readonly Call[];
}
