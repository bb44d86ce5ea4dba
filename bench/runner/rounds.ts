/**
 * Runs a plan in rounds. Each round measures every step once, in a fresh
 * process, so a point's processes are distributed over the whole run, and any
 * drift in the machine's speed shows in their spread.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type ChildOutcome, runChild } from "../../src/harness/child.ts";
import { counted } from "../../src/harness/format.ts";
import type { Result } from "../results/format.ts";
import { entryName } from "../results/names.ts";
import { addProcess } from "../results/record.ts";
import {
  type Measurement,
  type Timing,
  UnavailableError,
} from "./benchmark.ts";
import type { SubjectId } from "./catalog.ts";
import { deadlineFor, timingFor } from "./timing.ts";
import type { Step } from "./plan.ts";
import type { TrialSpec } from "./trial.ts";

/** The fewest processes from which `compare` gives a verdict. */
const MIN_ROUNDS = 3;

/** How the rounds are run and watched. */
export interface RoundOptions {
  readonly rounds: number;
  /** Rounds after the third are left out if they would end later than this. */
  readonly budgetMs: number;
  readonly timing: Timing;
  /** Called before each trial; rounds count from 1. */
  onTrial(step: Step, round: number): void;
  /** Called whenever the result has changed. */
  onChange(): void;
  /** Called for a trial that went wrong or hung. Its step is not tried again. */
  onFailure(message: string): void;
  /** Stands in for the fresh process, in tests. */
  readonly launch?: typeof launchTrial;
}

function launchTrial(
  spec: TrialSpec,
  deadlineMs: number,
): Promise<ChildOutcome<Measurement[]>> {
  return runChild("bench", spec, { deadlineMs });
}

/** Adds each trial's samples to `result` as it ends. Resolves to the number of rounds run. */
export async function runRounds(
  steps: readonly Step[],
  result: Result,
  options: RoundOptions,
): Promise<number> {
  const { usableCores } = result.machine;
  const needsScratch = steps.some(({ subject }) => subject.prepare);
  const scratch = needsScratch
    ? mkdtempSync(join(tmpdir(), "quiesce-bench-"))
    : "";
  try {
    const ready = await prepare(steps, result, scratch);
    const start = performance.now();
    for (let round = 1;; round++) {
      for (const [step, version] of ready) {
        options.onTrial(step, round);
        const { subjectId, threads } = step;
        const timing = timingFor(options.timing, threads, usableCores);
        const spec = { subjectId, threads, usableCores, timing, scratch };
        const measurements = await attempt(spec, result, options);
        if (measurements) record(result, step, version, measurements);
        else ready.delete(step);
        options.onChange();
      }
      const nextEndsMs = (performance.now() - start) * (round + 1) / round;
      const isOutOfTime = round >= MIN_ROUNDS && nextEndsMs > options.budgetMs;
      if (round === options.rounds || isOutOfTime) return round;
    }
  } finally {
    if (needsScratch) rmSync(scratch, { recursive: true, force: true });
  }
}

/** Resolves to the trial's measurements, or records in `result` why there are none. */
async function attempt(
  spec: TrialSpec,
  result: Result,
  { launch = launchTrial, onFailure }: RoundOptions,
): Promise<Measurement[] | undefined> {
  const { subjectId, threads, usableCores } = spec;
  const deadlineMs = deadlineFor(threads, usableCores);
  const outcome = await launch(spec, deadlineMs);
  if (outcome.kind === "done") return outcome.value;
  const cause = outcome.kind === "failed"
    ? outcome.message
    : `no answer within ${deadlineMs / 1e3} s`;
  const reason = `failed on ${counted(threads, "thread")}: ${cause}`;
  // The rest is a stack trace, whose paths may hold a user's name.
  skip(result, subjectId, reason.split("\n")[0]);
  onFailure(`${entryName(subjectId)} ${reason}\n${outcome.output}`.trimEnd());
}

/** The steps that can run here, each with its subject's version. */
async function prepare(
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
      skip(result, step.subjectId, error.message);
    }
  }
  return ready;
}

function record(
  result: Result,
  { subjectId, work, threads }: Step,
  subjectVersion: string | undefined,
  measurements: readonly Measurement[],
): void {
  const { small: _, isPeer, ...entry } = subjectId;
  const version = subjectVersion === undefined ? {} : { subjectVersion };
  for (const { metric, samples } of measurements) {
    const series = { ...entry, rival: isPeer, ...version, work, metric };
    addProcess(result, series, threads, samples);
  }
}

function skip(result: Result, subjectId: SubjectId, reason: string): void {
  const { small: _, isPeer: __, ...entry } = subjectId;
  const known = result.skipped.some((other) =>
    entryName(other) === entryName(entry) && other.reason === reason
  );
  if (!known) result.skipped.push({ ...entry, reason });
}
