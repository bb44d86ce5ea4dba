/** Decides which steps form a rotation: their trials take turns, and so give paired samples. */
import { caseName } from "../results/names.ts";
import { isTargetPair } from "../targets/score.ts";
import type { Step } from "./plan.ts";

/**
 * Joins the steps whose figures get divided by each other, and no more, since all the processes of
 * a rotation are alive at once.
 */
export function rotationsOf(steps: readonly Step[]): Step[][] {
  const left = new Set(steps);
  const rotations: Step[][] = [];
  for (const first of left) {
    const rotation = new Set([first]);
    for (const member of rotation) {
      left.delete(member);
      for (const step of left) {
        if (areCompared(member, step)) rotation.add(step);
      }
    }
    rotations.push(steps.filter((step) => rotation.has(step)));
  }
  return rotations;
}

function areCompared(a: Step, b: Step): boolean {
  if (
    caseName(a.subjectId) === caseName(b.subjectId) &&
    (a.threads === b.threads || a.pairsWholeCurve)
  ) return true;
  const [one, other] = [a, b].map(({ subjectId, threads }) => (
    { ...subjectId, threads }
  ));
  return isTargetPair(one, other) || isTargetPair(other, one);
}
