/**
 * Every schedule up to a preemption bound, those with fewer preemptions first
 * (Musuvathi and Qadeer, 2007).
 *
 * A *move* is a choice taken in a state. With `prune`, each move is made once:
 * whatever can follow it was queued the first time, with at least as many preemptions left.
 */
import { extend, HashSet } from "./hash.ts";
import type { Points } from "./choice_points.ts";
import type { Detour } from "./schedule.ts";
import type { Settings } from "./settings.ts";

/** A schedule yet to run: that of its parent, with one more detour. */
interface Branch extends Detour {
  readonly parent: Branch | undefined;
  readonly move: number;
}

/** The case took other steps than it did under the same schedule before. */
export class DivergenceError extends Error {}

function detoursOf(last: Branch): Detour[] {
  const detours: Detour[] = [];
  for (let at: Branch | undefined = last; at; at = at.parent) detours.push(at);
  return detours.reverse();
}

/** Some queued moves will have been made by their turn, so more are kept than the budget can run. */
const QUEUED_PER_SCHEDULE = 4;

/**
 * `points` must describe each schedule by the time the next is asked for. It ends short of the bound
 * if there are far more schedules than the budget allows, and so never holds them all in memory.
 */
export function* exhaustivePlans(
  points: Points,
  { preemptions: bound, prune, schedules }: Settings,
  onBoundDone: (preemptions: number) => void,
): Generator<readonly Detour[]> {
  const made = new HashSet();
  const queued = new HashSet();
  let now: Branch[] = [];
  let later: Branch[] = [];
  let hasOverflowed = false;

  function postpone(branch: Branch): void {
    if (later.length >= schedules * QUEUED_PER_SCHEDULE) hasOverflowed = true;
    else if (!prune || queued.add(branch.move)) later.push(branch);
  }

  function branchOut(parent: Branch | undefined, mayPreempt: boolean): void {
    for (let point = (parent?.point ?? -1) + 1; point < points.count; point++) {
      if (prune && points.isMinor(point)) continue;
      const state = points.state(point);
      const taken = points.taken(point);
      const free = points.free(point);
      const costly = mayPreempt ? points.costly(point) : 0;
      const others = (free | costly) & ~(1 << taken);
      for (let choice = 0; others >> choice !== 0; choice++) {
        if ((others >> choice & 1) === 0) continue;
        const move = extend(state, choice);
        if (prune && made.has(move)) continue;
        const branch = { parent, point, choice, move };
        if (free >> choice & 1) now.push(branch);
        else postpone(branch);
      }
      if (prune && !made.add(extend(state, taken))) return;
    }
  }

  yield [];
  branchOut(undefined, bound > 0);
  for (
    let preemptions = 0, isWhole = true;
    preemptions <= bound;
    preemptions++
  ) {
    for (let branch = now.pop(); branch; branch = now.pop()) {
      if (prune && !made.add(branch.move)) continue;
      yield detoursOf(branch);
      const { point, move } = branch;
      if (
        point >= points.count ||
        extend(points.state(point), points.taken(point)) !== move
      ) throw new DivergenceError();
      branchOut(branch, isWhole && preemptions < bound);
    }
    if (!isWhole) return;
    onBoundDone(preemptions);
    [now, later, isWhole] = [later.reverse(), [], !hasOverflowed];
  }
}
