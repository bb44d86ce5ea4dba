/** Finds out, before the first trial, which subjects can run on this machine. */
import type { Result } from "../results/format.ts";
import { UnavailableError } from "./benchmark.ts";
import type { Step } from "./plan.ts";
import { recordSkip } from "./record_steps.ts";

/** The steps that can run, each with its subject's version. The others are recorded as skipped. */
export async function prepareSteps(
  steps: readonly Step[],
  result: Result,
  scratch: string,
): Promise<Map<Step, string | undefined>> {
  const versions = new Map<string, Promise<string | undefined>>();
  const ready = new Map<Step, string | undefined>();
  for (const step of steps) {
    const { subject } = step;
    if (!versions.has(subject.name)) {
      versions.set(
        subject.name,
        (async () => await subject.prepare?.(scratch))(),
      );
    }
    try {
      ready.set(step, await versions.get(subject.name));
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      recordSkip(result, step, error.message);
    }
  }
  return ready;
}
