/** Runs the schedules that a strategy proposes, and gives the verdict. */
import { DivergenceError, exhaustivePlans } from "./exhaustive.ts";
import { native } from "./natives.ts";
import { randomPlans } from "./random.ts";
import type { ExploreResult, Search } from "../result.ts";
import type { Detour } from "./schedule.ts";
import type { Settings } from "./settings.ts";
import { dropDetours, shorter, type Witness, witness } from "./shorten.ts";
import type { Stage } from "./stage.ts";
import { fingerprintOf, formatToken, type Token } from "./token.ts";

/** How much further the search goes after a failure, for a shorter one. */
const EXTRA_SCHEDULES = 200;
const SHORTENING_MS = 2_000;

const DIVERGED =
  "the case took different steps under the same schedule: it depends on something besides its shared memory";

const NO_STEPS =
  "no thread called Atomics on memory from setup; memory made anywhere else is not shared";

export function direct(stage: Stage, settings: Settings): ExploreResult {
  if (settings.replay !== undefined) return replay(stage, settings.replay);
  const { strategy, preemptions, seed, timeoutMs } = settings;
  const deadline = native.now() + timeoutMs;
  let schedules = 0;
  let covered = -1;
  const search = (): Search => ({
    strategy,
    preemptions,
    schedules,
    ...(strategy === "random" && { seed }),
  });
  const giveUp = (reason: string): ExploreResult => ({
    verdict: "inconclusive",
    ...search(),
    reason: covered < 0
      ? reason
      : `${reason}; no schedule fails within a preemption bound of ${covered}`,
  });

  const plans = strategy === "random"
    ? randomPlans(stage.points, preemptions, seed, settings.schedules)
    : exhaustivePlans(stage.points, settings, (done) => covered = done);
  let best: Witness | undefined;
  let extra = EXTRA_SCHEDULES;
  let hasStepped = false;
  let hasTime = () => true;
  try {
    for (const plan of plans) {
      const spent = schedules === settings.schedules
        ? `the budget of ${schedules} schedules ran out`
        : native.now() > deadline && `the budget of ${timeoutMs} ms ran out`;
      if (spent && best === undefined) return giveUp(spent);
      if (best && (spent || extra-- === 0 || !hasTime())) break;
      if (best && best.preemptions <= covered) break;
      const found = witness(stage, plan);
      schedules++;
      hasStepped ||= stage.steps > 0;
      if (found && best === undefined) hasTime = timer(SHORTENING_MS);
      best = best ? shorter(best, found) : found;
    }
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    if (best === undefined) {
      return { verdict: "inconclusive", ...search(), reason: DIVERGED };
    }
  }
  if (best === undefined) {
    return hasStepped
      ? { verdict: "pass", ...search() }
      : { verdict: "inconclusive", ...search(), reason: NO_STEPS };
  }
  const { detours } = dropDetours(stage, best, timer(SHORTENING_MS));
  return explain(stage, detours, search()).failed ??
    { verdict: "inconclusive", ...search(), reason: DIVERGED };
}

function timer(durationMs: number): () => boolean {
  const end = native.now() + durationMs;
  return () => native.now() < end;
}

function replay(stage: Stage, token: Token): ExploreResult {
  const once = { strategy: "replay", preemptions: 0, schedules: 1 } as const;
  const { failed, fingerprint } = explain(stage, token.detours, once);
  if (failed) return failed;
  const search = { ...once, preemptions: stage.points.preemptions() };
  if (fingerprint === token.fingerprint) return { verdict: "pass", ...search };
  const reason =
    "nothing failed, but the steps are not those of the token: the code or the case has changed";
  return { verdict: "inconclusive", ...search, reason };
}

/** Runs one schedule with the tracer on. */
function explain(
  stage: Stage,
  detours: readonly Detour[],
  search: Search,
): { fingerprint: number; failed?: ExploreResult } {
  const { problem, state, trace, history } = stage.trace(detours);
  const fingerprint = fingerprintOf(state);
  if (problem === undefined) return { fingerprint };
  const token = formatToken({ detours: stage.points.detours(), fingerprint });
  const failure = { ...problem, trace, history, token };
  const preemptions = stage.points.preemptions();
  return {
    fingerprint,
    failed: { verdict: "fail", ...search, preemptions, failure },
  };
}
