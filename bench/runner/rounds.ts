/**
 * Runs a plan in rounds. Each round measures every step once, in a fresh
 * process, so a point's processes lie spread over the run and whatever drifts
 * on the machine shows in their spread.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type ChildOutcome, runChild } from "../../stress/harness/child.ts";
import type { Result } from "../results/format.ts";
import { entryName } from "../results/names.ts";
import { counted } from "../results/quantity.ts";
import { addProcess } from "../results/record.ts";
import { type Pace, type Reading, UnavailableError } from "./benchmark.ts";
import type { Step } from "./plan.ts";
import type { TrialOrder } from "./trial.ts";

const DEADLINE_MS = 60_000;
/** With more threads to a core than this, a barrier would be a fair part of a sample. */
const CROWDED = 4;

/** How the rounds are run and watched. */
export interface RoundOptions {
  readonly rounds: number;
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

/** Adds to `result` what each trial measures, as soon as it has. */
export async function runRounds(
  steps: readonly Step[],
  result: Result,
  options: RoundOptions,
): Promise<void> {
  const { launch = launchTrial } = options;
  const { usableCores } = result.machine;
  const needsScratch = steps.some(({ subject }) => subject.prepare);
  const scratch = needsScratch
    ? mkdtempSync(join(tmpdir(), "quiesce-bench-"))
    : "";
  try {
    const ready = await prepare(steps, result, scratch);
    for (let round = 1; round <= options.rounds; round++) {
      for (const [step, version] of ready) {
        options.onTrial(step, round);
        const { address, threads } = step;
        const stretch = Math.max(1, threads / usableCores / CROWDED);
        const { warmUpMs, sampleMs, samples } = options.pace;
        const pace = {
          warmUpMs: warmUpMs * stretch,
          sampleMs: sampleMs * stretch,
          samples,
        };
        const deadlineMs = DEADLINE_MS * stretch;
        const outcome = await launch(
          { address, threads, usableCores, pace, scratch },
          deadlineMs,
        );
        if (outcome.kind === "done") {
          record(result, step, version, outcome.value);
        } else {
          const cause = outcome.kind === "failed"
            ? outcome.message
            : `no answer within ${deadlineMs / 1e3} s`;
          const reason = `failed on ${counted(threads, "thread")}: ${cause}`;
          ready.delete(step);
          // The rest is a stack trace, whose paths may hold a user's name.
          skip(result, step, reason.split("\n")[0]);
          options.onFailure(
            `${entryName(address)} ${reason}\n${outcome.output}`.trimEnd(),
          );
        }
        options.onChange();
      }
    }
  } finally {
    if (needsScratch) rmSync(scratch, { recursive: true, force: true });
  }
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
      skip(result, step, error.message);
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

function skip(result: Result, { address }: Step, reason: string): void {
  const { small: _, rival: __, ...entry } = address;
  const known = result.skipped.some((other) =>
    entryName(other) === entryName(entry) && other.reason === reason
  );
  if (!known) result.skipped.push({ ...entry, reason });
}
