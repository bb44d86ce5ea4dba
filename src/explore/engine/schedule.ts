/**
 * The types and limits that describe a schedule.
 *
 * A *choice point*, or *point*, is a moment at which the scheduler has more than one *choice*. The
 * choice `t` runs thread `t`, and `TIME_OUT + t` first ends a timed wait of that thread. The
 * *default* choice continues the running thread, or else the next one that can run. A schedule is
 * described by its *deviations*: the points at which it does not take the default choice.
 *
 * A plain read of a hint is a point too, if it may return more than one value. There the default
 * choice is 0, the newest value, and each other choice is a *stale read* of an older one.
 *
 * While a killable thread lives, there are *kill points* as well: see `kill_points.ts`.
 */
import type { Call } from "../history.ts";
import type { Failure } from "../result.ts";

export const MAX_THREADS = 8;
/** A bit for each thread. */
export const ALL_THREADS = 2 ** MAX_THREADS - 1;
export const TIME_OUT = MAX_THREADS;
export const CHOICES = 2 * MAX_THREADS;

/** The choices at a kill point: `KILL + t` kills thread `t`. */
export const NO_KILL = 0;
export const KILL = 1;

/** A schedule that has not ended after this many steps is a livelock. */
export const MAX_STEPS = 20_000;

export const DIVERGED =
  "the case took different steps under the same schedule: it depends on something besides its shared memory, such as a variable of its module";

export interface Deviation {
  /** The number of the point, counted from the start of the schedule. */
  readonly point: number;
  readonly choice: number;
}

/** Chooses by thread priorities that are derived from `seed` (see `plan_follower.ts`). */
export interface RandomPlan {
  readonly seed: number;
  /** The points at which the running thread drops to the lowest priority. */
  readonly demotions: readonly number[];
  /** For each kill, in order, the point from which on it is made at the first chance. */
  readonly kills: readonly number[];
}

export type Plan = readonly Deviation[] | RandomPlan;

/** Why a schedule was cut short or went wrong. */
export interface Problem extends Pick<Failure, "message" | "accesses"> {
  readonly kind: Failure["kind"] | "inconclusive";
}

/** The result of running one schedule. */
export interface Outcome {
  readonly problem: Pick<Failure, keyof Problem> | undefined;
  readonly steps: number;
  readonly staleReads: number;
  /** The kills that the explorer chose, without those by `terminate`. */
  readonly kills: number;
  /** The hash of the state in which it ended. */
  readonly state: number;
  /** Only filled in when there is a problem. */
  readonly history: readonly Call[];
}
