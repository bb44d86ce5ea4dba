/**
 * Runs a plan in rounds. Each round measures every step once, in a fresh
 * process, so a point's processes lie spread over the run and whatever drifts
 * on the machine shows in their spread.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type ChildOutcome, runChild } from "../../src/harness/child.ts";
import type { Result } from "../results/format.ts";
import { entryName } from "../results/names.ts";
import { counted } from "../results/quantity.ts";
import { addProcess } from "../results/record.ts";
import { type Pace, type Reading, UnavailableError } from "./benchmark.ts";
import type { Address } from "./catalog.ts";
import { deadlineFor, paceFor } from "./timing.ts";
import type { Step } from "./plan.ts";
import type { TrialOrder } from "./trial.ts";

/** The fewest processes from which `compare` gives a verdict. */
const FEWEST_ROUNDS = 3;

/** How the rounds are run and watched. */
export interface RoundOptions {
  readonly rounds: number;
  /** Rounds after the third are left out if they would end later than this. */
  readonly budgetMs: number;
  readonly pace: Pace;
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
  order: TrialOrder,
  deadlineMs: number,
): Promise<ChildOutcome<Reading[]>> {
  return runChild("bench", order, { deadlineMs });
}

/** Adds to `result` what each trial measures, as soon as it has. Resolves to the rounds run. */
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
        const { address, threads } = step;
        const pace = paceFor(options.pace, threads, usableCores);
        const order = { address, threads, usableCores, pace, scratch };
        const readings = await attempt(order, result, options);
        if (readings) record(result, step, version, readings);
        else ready.delete(step);
        options.onChange();
      }
      const nextEndsMs = (performance.now() - start) * (round + 1) / round;
      const isSpent = round >= FEWEST_ROUNDS && nextEndsMs > options.budgetMs;
      if (round === options.rounds || isSpent) return round;
    }
  } finally {
    if (needsScratch) rmSync(scratch, { recursive: true, force: true });
  }
}

/** Resolves to the trial's readings, or notes why there are none. */
async function attempt(
  order: TrialOrder,
  result: Result,
  { launch = launchTrial, onFailure }: RoundOptions,
): Promise<Reading[] | undefined> {
  const { address, threads, usableCores } = order;
  const deadlineMs = deadlineFor(threads, usableCores);
  const outcome = await launch(order, deadlineMs);
  if (outcome.kind === "done") return outcome.value;
  const cause = outcome.kind === "failed"
    ? outcome.message
    : `no answer within ${deadlineMs / 1e3} s`;
  const reason = `failed on ${counted(threads, "thread")}: ${cause}`;
  // The rest is a stack trace, whose paths may hold a user's name.
  skip(result, address, reason.split("\n")[0]);
  onFailure(`${entryName(address)} ${reason}\n${outcome.output}`.trimEnd());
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
      skip(result, step.address, error.message);
    }
  }
  return ready;
}

function record(
  result: Result,
  { address, work, threads }: Step,
  subjectVersion: string | undefined,
  readings: readonly Reading[],
): void {
  const { small: _, ...entry } = address;
  const version = subjectVersion === undefined ? {} : { subjectVersion };
  for (const { metric, samples } of readings) {
    const series = { ...entry, ...version, work, metric };
    addProcess(result, series, threads, samples);
  }
}

function skip(result: Result, address: Address, reason: string): void {
  const { small: _, rival: __, ...entry } = address;
  const known = result.skipped.some((other) =>
    entryName(other) === entryName(entry) && other.reason === reason
  );
  if (!known) result.skipped.push({ ...entry, reason });
}
