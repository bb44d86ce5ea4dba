/** Runs the schedules that a strategy proposes, and gives the verdict. */
import type { ExploreResult, Search } from "../result.ts";
import { DivergenceError, exhaustivePlans } from "./exhaustive_strategy.ts";
import { native } from "./natives.ts";
import { randomPlans } from "./random_strategy.ts";
import type { Detour, Plan } from "./schedule.ts";
import type { Settings } from "./settings.ts";
import { dropDetours, shorter, type Witness, witness } from "./shorten.ts";
import type { Stage } from "./executor.ts";
import { fingerprintOf, formatToken, type Token } from "./replay_token.ts";

/** How much further the search goes after a failure, for a shorter one. */
const EXTRA_SCHEDULES = 200;
/** Counted in steps and not in time, so that the same search always gives the same trace. */
const SHORTENING_STEPS = 100_000;

const DIVERGED =
  "the case took different steps under the same schedule: it depends on something besides its shared memory";
const NO_STEPS =
  "no thread called Atomics on memory from setup; memory made anywhere else is not shared";

export function direct(stage: Stage, settings: Settings): ExploreResult {
  return settings.replay === undefined
    ? new Hunt(stage, settings).run()
    : replay(stage, settings.replay);
}

class Hunt {
  readonly #stage: Stage;
  readonly #settings: Settings;
  readonly #deadline: number;
  readonly #plans: Iterator<Plan, void>;
  #schedules = 0;
  /** The highest bound within which every schedule has run. */
  #covered = -1;

  constructor(stage: Stage, settings: Settings) {
    const { strategy, preemptions, seed, schedules, timeoutMs } = settings;
    this.#stage = stage;
    this.#settings = settings;
    this.#deadline = native.now() + timeoutMs;
    this.#plans = strategy === "random"
      ? randomPlans(stage.points, preemptions, seed, schedules)
      : exhaustivePlans(stage.points, settings, (done) => this.#covered = done);
  }

  run(): ExploreResult {
    const { strategy, preemptions, schedules, timeoutMs } = this.#settings;
    const tooMany = `the budget of ${schedules} schedules ran out`;
    for (let plan; (plan = this.#nextPlan());) {
      if (plan === "diverged") return this.#inconclusive(DIVERGED);
      if (this.#schedules === schedules) return this.#giveUp(tooMany);
      if (native.now() > this.#deadline) {
        return this.#giveUp(`the budget of ${timeoutMs} ms ran out`);
      }
      const found = this.#try(plan);
      if (found !== undefined) return this.#report(found);
    }
    if (strategy === "exhaustive" && this.#covered < preemptions) {
      return this.#giveUp(tooMany);
    }
    if (this.#stage.totalSteps === 0) return this.#inconclusive(NO_STEPS);
    return { verdict: "pass", ...this.#search() };
  }

  #nextPlan(): Plan | "diverged" | undefined {
    try {
      return this.#plans.next().value ?? undefined;
    } catch (error) {
      if (error instanceof DivergenceError) return "diverged";
      throw error;
    }
  }

  #try(plan: Plan): Witness | undefined {
    this.#schedules++;
    return witness(this.#stage, plan);
  }

  #report(first: Witness): ExploreResult {
    const stage = this.#stage;
    const end = Math.min(
      this.#schedules + EXTRA_SCHEDULES,
      this.#settings.schedules,
    );
    let best = first;
    for (
      const mayGoOn = allowance(stage);
      this.#schedules < end && mayGoOn();
    ) {
      const plan = this.#nextPlan();
      if (plan === undefined || plan === "diverged") break;
      if (best.preemptions <= this.#covered) break;
      best = shorter(best, this.#try(plan));
    }
    const { detours } = dropDetours(stage, best, allowance(stage));
    return explain(stage, detours, this.#search()).failed ??
      this.#inconclusive(DIVERGED);
  }

  #giveUp(reason: string): ExploreResult {
    return this.#inconclusive(
      this.#covered < 0
        ? reason
        : `${reason}; no schedule fails within a preemption bound of ${this.#covered}`,
    );
  }

  #inconclusive(reason: string): ExploreResult {
    return { verdict: "inconclusive", ...this.#search(), reason };
  }

  #search(): Search {
    const { strategy, preemptions, seed } = this.#settings;
    const schedules = this.#schedules;
    return {
      strategy,
      preemptions,
      schedules,
      ...(strategy === "random" && { seed }),
    };
  }
}

/** Whether a stretch of shortening that begins now may run another schedule. */
function allowance(stage: Stage): () => boolean {
  const end = stage.totalSteps + SHORTENING_STEPS;
  return () => stage.totalSteps < end;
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
