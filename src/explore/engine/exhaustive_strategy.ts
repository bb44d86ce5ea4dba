/**
 * Every schedule up to a preemption bound, those with fewer preemptions first
 * (Musuvathi and Qadeer, 2007).
 *
 * A *transition* is a choice taken in a state. With `prune`, each is explored once: whatever can
 * follow it was queued the first time, with at least as many preemptions left.
 */
import { extend, HashSet } from "./hash.ts";
import type { ChoicePoints } from "./choice_points.ts";
import type { Deviation } from "./schedule.ts";
import type { Settings } from "./settings.ts";

/** A schedule yet to run: that of its parent, with one more deviation. */
interface Branch extends Deviation {
  readonly parent: Branch | undefined;
  readonly transition: number;
}

/** The case took other steps than it did under the same schedule before. */
export class DivergenceError extends Error {}

function deviationsOf(last: Branch): Deviation[] {
  const deviations: Deviation[] = [];
  for (let at: Branch | undefined = last; at; at = at.parent) {
    deviations.push(at);
  }
  return deviations.reverse();
}

/** Some queued transitions are pruned before they run, so the queue may exceed the budget. */
const QUEUED_PER_SCHEDULE = 4;

/**
 * Yields the plans. The caller must run each, which fills `points`, before it asks for the next.
 * If there are far more schedules than the budget allows, the generator stops short of the bound
 * rather than hold them all in memory.
 */
export function* exhaustivePlans(
  points: ChoicePoints,
  { preemptions: bound, prune, schedules }: Settings,
  onBoundDone: (preemptions: number) => void,
): Generator<readonly Deviation[]> {
  const explored = new HashSet();
  const queued = new HashSet();
  let thisBound: Branch[] = [];
  let nextBound: Branch[] = [];
  let hasOverflowed = false;

  function queueForNextBound(branch: Branch): void {
    if (nextBound.length >= schedules * QUEUED_PER_SCHEDULE) {
      hasOverflowed = true;
    } else if (!prune || queued.add(branch.transition)) nextBound.push(branch);
  }

  function queueBranches(
    parent: Branch | undefined,
    mayPreempt: boolean,
  ): void {
    for (let point = (parent?.point ?? -1) + 1; point < points.count; point++) {
      if (prune && points.isAfterRead(point)) continue;
      const state = points.state(point);
      const taken = points.taken(point);
      const nonPreempting = points.nonPreempting(point);
      const preempting = mayPreempt ? points.preempting(point) : 0;
      const skipped = 1 << taken | (prune ? points.redundant(point) : 0);
      const others = (nonPreempting | preempting) & ~skipped;
      for (let choice = 0; others >> choice !== 0; choice++) {
        if ((others >> choice & 1) === 0) continue;
        const transition = extend(state, choice);
        if (prune && explored.has(transition)) continue;
        const branch = { parent, point, choice, transition };
        if (nonPreempting >> choice & 1) thisBound.push(branch);
        else queueForNextBound(branch);
      }
      if (prune && !explored.add(extend(state, taken))) return;
    }
  }

  yield [];
  queueBranches(undefined, bound > 0);
  for (
    let preemptions = 0, isComplete = true;
    preemptions <= bound;
    preemptions++
  ) {
    for (let branch = thisBound.pop(); branch; branch = thisBound.pop()) {
      if (prune && !explored.add(branch.transition)) continue;
      yield deviationsOf(branch);
      const { point, transition } = branch;
      if (
        point >= points.count ||
        extend(points.state(point), points.taken(point)) !== transition
      ) throw new DivergenceError();
      queueBranches(branch, isComplete && preemptions < bound);
    }
    if (!isComplete) return;
    onBoundDone(preemptions);
    [thisBound, nextBound, isComplete] = [
      nextBound.reverse(),
      [],
      !hasOverflowed,
    ];
  }
}
