/** Looks for a simpler schedule that fails as well. */
import type { Detour, Plan } from "./schedule.ts";
import type { Stage } from "./executor.ts";

export interface Witness {
  readonly detours: readonly Detour[];
  readonly preemptions: number;
  readonly steps: number;
}

/** Runs `plan`, and returns its schedule if it fails. */
export function witness(stage: Stage, plan: Plan): Witness | undefined {
  const { problem, steps } = stage.run(plan);
  if (problem === undefined) return;
  const { points } = stage;
  return {
    detours: points.detours(),
    preemptions: points.preemptions(),
    steps,
  };
}

/** Fewer preemptions count first, then fewer steps, then fewer detours. */
export function shorter(best: Witness, other: Witness | undefined): Witness {
  if (other === undefined) return best;
  const gain = best.preemptions - other.preemptions ||
    best.steps - other.steps || best.detours.length - other.detours.length;
  return gain > 0 ? other : best;
}

/** Drops detours one by one, for as long as that helps and is allowed. */
export function dropDetours(
  stage: Stage,
  found: Witness,
  mayGoOn: () => boolean,
): Witness {
  let best = found;
  for (let at = best.detours.length - 1; at >= 0 && mayGoOn(); at--) {
    const rest = best.detours.filter((_, index) => index !== at);
    const next = shorter(best, witness(stage, rest));
    if (next !== best) at = next.detours.length;
    best = next;
  }
  return best;
}
