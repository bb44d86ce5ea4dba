/** Checks a run against the targets. */
import { pairedRatioOf, type Ratio } from "../compare/ratio.ts";
import type { Entry, Point, Result } from "../results/format.ts";
import { summarize } from "../results/summary.ts";
import { MEAN_TARGETS, TARGETS } from "./targets.ts";
import type { Goal, MeanTarget, Selector, Target } from "./targets.ts";

/** The point that a selector picked, with its median. */
export interface Figure {
  readonly point: Point;
  readonly median: number;
  readonly unit: string;
}

/** How a run stands against one target. */
export interface Score {
  readonly target: Target;
  readonly ours: Figure;
  readonly against?: Figure;
  /** The ratio, or our own median where the target has none. Missing without `against`. */
  readonly value?: number;
  /** Around a ratio, if enough rounds were paired. */
  readonly interval?: Ratio["interval"];
  /** The bound on this runtime. */
  readonly goal?: number;
  readonly verdict: "met" | "missed" | "no target" | "not measured";
}

function matches(selector: Selector, entry: Entry): boolean {
  return selector.benchmark === entry.benchmark &&
    selector.subject === entry.subject &&
    (selector.case === undefined || selector.case === entry.case);
}

/** Whether any target needs `entry` at this thread count, or at any count if none is given. */
export function isTargetPoint(entry: Entry, threads?: number): boolean {
  return TARGETS.some(({ ours, against }) =>
    [ours, against].some((selector) =>
      selector && matches(selector, entry) &&
      (threads ?? selector.threads) === selector.threads
    )
  );
}

/** Whether any target divides the point `a` by the point `b`. */
export function isTargetPair(
  a: Entry & { threads: number },
  b: Entry & { threads: number },
): boolean {
  return TARGETS.some(({ ours, against }) =>
    matches(ours, a) && ours.threads === a.threads &&
    against && matches(against, b) && against.threads === b.threads
  );
}

function figureOf(result: Result, selector: Selector): Figure | undefined {
  const series = result.series.find((series) =>
    matches(selector, series) &&
    series.metric.percentile === selector.percentile
  );
  const point = series?.points.find(({ threads }) =>
    threads === selector.threads
  );
  return point &&
    { point, median: summarize(point).median, unit: series!.metric.unit };
}

function goalOn(runtime: string, goal: Goal | undefined): number | undefined {
  return typeof goal === "object" ? goal[runtime] : goal;
}

/** A score for each target whose `ours` point was measured in `result`. */
export function scoresOf(
  result: Result,
  targets: readonly Target[] = TARGETS,
): Score[] {
  return targets.flatMap((target): Score[] => {
    const ours = figureOf(result, target.ours);
    if (ours === undefined) return [];
    const { atLeast, atMost } = target;
    const goal = goalOn(result.software.runtime, atLeast ?? atMost);
    const against = target.against && figureOf(result, target.against);
    if (target.against && !against) {
      return [{ target, ours, goal, verdict: "not measured" }];
    }
    const { value, interval }: Ratio = against &&
        pairedRatioOf(against.point, ours.point, "higher") ||
      { value: ours.median / (against?.median ?? 1) };
    const score = { target, ours, against, value, interval, goal };
    if (goal === undefined) return [{ ...score, verdict: "no target" }];
    const met = atLeast === undefined ? value <= goal : value >= goal;
    return [{ ...score, verdict: met ? "met" : "missed" }];
  });
}

/** How a run stands against a target for a mean. */
export interface MeanScore extends Pick<Score, "goal" | "verdict"> {
  readonly target: MeanTarget;
  readonly value: number;
}

/** A score for each mean whose rows were all measured in `result`. */
export function meanScoresOf(result: Result): MeanScore[] {
  return MEAN_TARGETS.flatMap((target): MeanScore[] => {
    const values = scoresOf(result, target.of).flatMap(({ value }) =>
      value ?? []
    );
    if (values.length < target.of.length) return [];
    const value = values.reduce((a, b) => a * b) ** (1 / values.length);
    const goal = goalOn(result.software.runtime, target.atLeast);
    const verdict = goal === undefined
      ? "no target"
      : value >= goal
      ? "met"
      : "missed";
    return [{ target, value, goal, verdict }];
  });
}
