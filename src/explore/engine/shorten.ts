/** Looks for a simpler schedule that fails as well. */
import type { Deviation, Plan } from "./schedule.ts";
import type { Executor } from "./executor.ts";

export interface Counterexample {
  readonly deviations: readonly Deviation[];
  readonly preemptions: number;
  readonly kills: number;
  readonly staleReads: number;
  readonly steps: number;
}

/** Runs `plan`, and returns its schedule if it fails. */
export function findCounterexample(
  executor: Executor,
  plan: Plan,
): Counterexample | undefined {
  const { problem, kills, staleReads, steps } = executor.run(plan);
  if (problem === undefined) return;
  const { points } = executor;
  return {
    deviations: points.deviations(),
    preemptions: points.preemptions(),
    kills,
    staleReads,
    steps,
  };
}

/** Fewer preemptions count first, then fewer kills, stale reads, steps and deviations. */
export function shorter(
  best: Counterexample,
  other: Counterexample | undefined,
): Counterexample {
  if (other === undefined) return best;
  const gain = best.preemptions - other.preemptions ||
    best.kills - other.kills ||
    best.staleReads - other.staleReads ||
    best.steps - other.steps ||
    best.deviations.length - other.deviations.length;
  return gain > 0 ? other : best;
}

/** Drops deviations one by one, while that gives a shorter failure and `hasBudget` allows it. */
export function dropDeviations(
  executor: Executor,
  found: Counterexample,
  hasBudget: () => boolean,
): Counterexample {
  let best = found;
  for (let at = best.deviations.length - 1; at >= 0 && hasBudget(); at--) {
    const rest = best.deviations.filter((_, index) => index !== at);
    const next = shorter(best, findCounterexample(executor, rest));
    if (next !== best) at = next.deviations.length;
    best = next;
  }
  return best;
}
