/** Runs the schedules that a strategy proposes, and gives the verdict. */
import type { ExploreResult, Search } from "../result.ts";
import { DivergenceError, exhaustivePlans } from "./exhaustive_strategy.ts";
import { native } from "./natives.ts";
import { randomPlans } from "./random_strategy.ts";
import { type Deviation, DIVERGED, type Plan } from "./schedule.ts";
import type { Settings } from "./settings.ts";
import {
  type Counterexample,
  dropDeviations,
  findCounterexample,
  shorter,
} from "./shorten.ts";
import type { Executor } from "./executor.ts";
import { fingerprintOf, formatToken, type Token } from "./replay_token.ts";

/** How many more schedules the search runs after a failure, to find a shorter one. */
const EXTRA_SCHEDULES = 200;
/** The budget of each shortening phase. It is in steps, so that a search always gives one trace. */
const SHORTENING_STEPS = 100_000;

const CHANGED =
  "nothing failed, but the steps are not those of the token: the code or the case has changed";
const NO_STEPS =
  "no thread called Atomics on memory from setup; memory made anywhere else is not shared, and only the option races sees plain accesses";

export function searchOrReplay(
  executor: Executor,
  settings: Settings,
): ExploreResult {
  return settings.replay === undefined
    ? new Searcher(executor, settings).run()
    : replay(executor, settings.replay);
}

class Searcher {
  readonly #executor: Executor;
  readonly #settings: Settings;
  readonly #deadline: number;
  readonly #plans: Iterator<Plan, void>;
  #schedules = 0;
  /** The highest bound within which every schedule has run. */
  #completedBound = -1;

  constructor(executor: Executor, settings: Settings) {
    const { strategy, kills, timeoutMs } = settings;
    this.#executor = executor;
    this.#settings = settings;
    this.#deadline = native.now() + timeoutMs;
    this.#plans = strategy === "random"
      ? randomPlans(executor.points, settings, executor.hasKillable ? kills : 0)
      : exhaustivePlans(
        executor.points,
        settings,
        (done) => this.#completedBound = done,
      );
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
      const { whyInconclusive } = this.#executor;
      if (whyInconclusive) return this.#inconclusive(whyInconclusive);
    }
    if (strategy === "exhaustive" && this.#completedBound < preemptions) {
      return this.#giveUp(tooMany);
    }
    if (!this.#executor.sawSharing) return this.#inconclusive(NO_STEPS);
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

  #try(plan: Plan): Counterexample | undefined {
    this.#schedules++;
    return findCounterexample(this.#executor, plan);
  }

  #report(first: Counterexample): ExploreResult {
    const executor = this.#executor;
    const end = Math.min(
      this.#schedules + EXTRA_SCHEDULES,
      this.#settings.schedules,
    );
    let best = first;
    for (
      const hasBudget = shorteningBudget(executor);
      this.#schedules < end && hasBudget();
    ) {
      const plan = this.#nextPlan();
      if (plan === undefined || plan === "diverged") break;
      if (best.preemptions <= this.#completedBound) break;
      best = shorter(best, this.#try(plan));
    }
    const { deviations } = dropDeviations(
      executor,
      best,
      shorteningBudget(executor),
    );
    return traceSchedule(executor, deviations, this.#search()).failed ??
      this.#inconclusive(DIVERGED);
  }

  #giveUp(reason: string): ExploreResult {
    return this.#inconclusive(
      this.#completedBound < 0
        ? reason
        : `${reason}; no schedule fails within a preemption bound of ${this.#completedBound}`,
    );
  }

  #inconclusive(reason: string): ExploreResult {
    return { verdict: "inconclusive", ...this.#search(), reason };
  }

  #search(): Search {
    const { strategy, preemptions, seed, races, staleReads } = this.#settings;
    const schedules = this.#schedules;
    return {
      strategy,
      preemptions,
      schedules,
      ...(races && { races, staleReads }),
      ...(this.#executor.hasKillable && { kills: this.#settings.kills }),
      ...(strategy === "random" && { seed }),
    };
  }
}

/** Starts a shortening phase. The result tells whether that phase may run another schedule. */
function shorteningBudget(executor: Executor): () => boolean {
  const end = executor.totalSteps + SHORTENING_STEPS;
  return () => executor.totalSteps < end;
}

function replay(executor: Executor, token: Token): ExploreResult {
  const { failed, fingerprint, search } = traceSchedule(
    executor,
    token.deviations,
    {
      strategy: "replay",
      preemptions: 0,
      schedules: 1,
      ...(token.races && { races: true }),
    },
  );
  if (failed) return failed;
  const reason = executor.whyInconclusive ??
    (fingerprint === token.fingerprint ? undefined : CHANGED);
  return reason === undefined
    ? { verdict: "pass", ...search }
    : { verdict: "inconclusive", ...search, reason };
}

/** Runs one schedule with the tracer on. In the `search` returned, the counts are that schedule's. */
function traceSchedule(
  executor: Executor,
  deviations: readonly Deviation[],
  bounded: Search,
): { fingerprint: number; search: Search; failed?: ExploreResult } {
  const { problem, state, kills, staleReads, trace, history } = executor.trace(
    deviations,
  );
  const { points } = executor;
  const races = bounded.races ?? false;
  const fingerprint = fingerprintOf(state);
  const search = {
    ...bounded,
    preemptions: points.preemptions(),
    ...(races && { staleReads }),
    ...(executor.hasKillable && { kills }),
  };
  if (problem === undefined) return { fingerprint, search };
  const token = formatToken({
    deviations: points.deviations(),
    fingerprint,
    races,
  });
  const failure = { ...problem, trace, history, token };
  return {
    fingerprint,
    search,
    failed: { verdict: "fail", ...search, failure },
  };
}
