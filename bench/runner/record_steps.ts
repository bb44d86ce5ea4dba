/** Puts what became of a step into the result, on the side of the checkout that it measures. */
import type { Measurements, Result } from "../results/format.ts";
import { entryName } from "../results/names.ts";
import { addProcess } from "../results/record.ts";
import type { Measurement } from "./benchmark.ts";
import type { Step } from "./plan.ts";

/** Adds one trial's samples. `rotation` is the number of its rotation, if it took turns. */
export function recordTrial(
  result: Result,
  step: Step,
  subjectVersion: string | undefined,
  rotation: number | undefined,
  measurements: readonly Measurement[],
): void {
  const { subjectId: { small: _, isPeer, ...entry }, work, threads } = step;
  const version = subjectVersion === undefined ? {} : { subjectVersion };
  const place = rotation === undefined ? { threads } : { threads, rotation };
  for (const { metric, samples } of measurements) {
    const series = { ...entry, rival: isPeer, ...version, work, metric };
    addProcess(sideOf(result, step), series, place, samples);
  }
}

/** Says why a step has no samples, or no more of them. */
export function recordSkip(result: Result, step: Step, reason: string): void {
  const { small: _, isPeer: __, ...entry } = step.subjectId;
  const { skipped } = sideOf(result, step);
  const known = skipped.some((other) =>
    entryName(other) === entryName(entry) && other.reason === reason
  );
  if (!known) skipped.push({ ...entry, reason });
}

function sideOf(result: Result, { checkout }: Step): Measurements {
  return checkout === undefined ? result : result.against!;
}
