/**
 * Runs a plan in rounds. Each round measures every step once, in a fresh process, so a point's
 * processes are distributed over the whole run, and any drift in the machine's speed shows in their
 * spread. The trials of a rotation take turns, so that drift does not show in their ratios.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type ChildOptions,
  type ChildOutcome,
  runChild,
} from "../../src/harness/child.ts";
import { counted } from "../../src/harness/format.ts";
import type { Result } from "../results/format.ts";
import type { Measurement, Timing } from "./benchmark.ts";
import type { Step } from "./plan.ts";
import { prepareSteps } from "./prepare.ts";
import { recordSkip, recordTrial } from "./record_steps.ts";
import type { RoundLimits } from "./round_limits.ts";
import { deadlineFor, pairedTiming, timingFor } from "./timing.ts";
import type { TrialSpec } from "./trial.ts";
import { takeTurns } from "./turns.ts";

/** How the rounds are run and watched. */
export interface RoundOptions extends RoundLimits {
  readonly timing: Timing;
  /** Called before the trials of each rotation; rounds count from 1. */
  onRotation(steps: readonly Step[], rotation: number, round: number): void;
  /** Called whenever the result has changed. */
  onChange(): void;
  /** Called for a trial that went wrong or hung. Its step is not tried again. */
  onFailure(step: Step, round: number, reason: string, output: string): void;
  /** Stands in for the fresh process, in tests. */
  readonly launch?: typeof launchTrial;
}

function launchTrial(
  spec: TrialSpec,
  options: ChildOptions<never>,
): Promise<ChildOutcome<Measurement[]>> {
  return runChild("bench", spec, options);
}

/** Adds each rotation's samples to `result` as it ends. */
export async function runRounds(
  rotations: readonly (readonly Step[])[],
  result: Result,
  options: RoundOptions,
): Promise<{ rounds: number; isOutOfTime: boolean }> {
  const steps = rotations.flat();
  const needsScratch = steps.some(({ subject }) => subject.prepare);
  const scratch = needsScratch
    ? mkdtempSync(join(tmpdir(), "quiesce-bench-"))
    : "";
  try {
    const ready = await prepareSteps(steps, result, scratch);
    const run = { result, options, scratch, ready };
    const start = performance.now();
    for (let round = 1;; round++) {
      const roundStart = performance.now();
      for (const [rotation, members] of rotations.entries()) {
        await runRotation(run, members, rotation, round);
      }
      if (round === options.rounds) {
        return { rounds: round, isOutOfTime: false };
      }
      const look = options.looks.indexOf(round);
      if (look < 0) continue;
      for (const [rotation, members] of rotations.entries()) {
        if (options.isDone?.(rotation)) {
          members.forEach((one) => ready.delete(one));
        }
      }
      const now = performance.now();
      const ahead = (options.looks[look + 1] ?? options.rounds) - round;
      const nextLookMs = now - start + ahead * (now - roundStart);
      if (ready.size === 0 || nextLookMs > options.budgetMs) {
        return { rounds: round, isOutOfTime: ready.size > 0 };
      }
    }
  } finally {
    if (needsScratch) rmSync(scratch, { recursive: true, force: true });
  }
}

interface Run {
  readonly result: Result;
  readonly options: RoundOptions;
  readonly scratch: string;
  /** The steps that are still measured, each with its subject's version. */
  readonly ready: Map<Step, string | undefined>;
}

async function runRotation(
  { result, options, scratch, ready }: Run,
  members: readonly Step[],
  rotation: number,
  round: number,
): Promise<void> {
  const { launch = launchTrial } = options;
  const { usableCores } = result.machine;
  const steps = members.filter((step) => ready.has(step));
  if (steps.length === 0) return;
  options.onRotation(steps, rotation, round);
  const isPaired = members.length > 1;
  const timing = isPaired ? pairedTiming(options.timing) : options.timing;

  const trials = steps.map((step) => async (onWait: () => Promise<void>) => {
    const { subjectId, threads, checkout } = step;
    const deadlineMs = deadlineFor(threads, usableCores);
    const outcome = await launch({
      subjectId,
      threads,
      usableCores,
      timing: timingFor(timing, threads, usableCores),
      scratch,
      checkout,
    }, { deadlineMs, onWait });
    return { step, deadlineMs, outcome };
  });
  // Whatever it is worth to start first, each end of the rotation gets it in half of the rounds.
  const ended = round % 2 === 1
    ? await takeTurns(trials)
    : await takeTurns(trials.reverse());

  for (const { step, deadlineMs, outcome } of ended) {
    if (outcome.kind === "done") {
      const number = isPaired ? rotation : undefined;
      recordTrial(result, step, ready.get(step), number, outcome.value);
      continue;
    }
    const cause = outcome.kind === "failed"
      ? outcome.message
      : `no answer within ${deadlineMs / 1e3} s`;
    const reason = `failed on ${counted(step.threads, "thread")}: ${cause}`;
    // The rest is a stack trace, whose paths may hold a user's name.
    recordSkip(result, step, reason.split("\n")[0]);
    // One side of `--against` is of no use without the other.
    const isAgainst = members.some(({ checkout }) => checkout !== undefined);
    for (const one of isAgainst ? members : [step]) ready.delete(one);
    options.onFailure(step, round, reason, outcome.output);
  }
  options.onChange();
}
