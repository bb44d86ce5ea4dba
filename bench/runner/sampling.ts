/** Warm-up, sizing and sampling of iterations, the same for every subject. */
import type { Metric } from "../results/format.ts";
import type { Measurement, Timing, TrialTiming } from "./benchmark.ts";

/** Keeps the loop counters and message numbers of an iteration within a small integer. */
const MAX_COUNT = 2 ** 30 - 1;
const MAX_GROWTH = 8;
const RECENT_ITERATIONS = 3;
/** An iteration that is too short by this factor restarts the sampling. */
const SHORTFALL = 2;
/**
 * Short iterations call the hot function often, so that the JIT compiles all of it and does not
 * only replace its running loop.
 */
const WARM_UP_ITERATIONS_PER_SAMPLE = 4;

/** One timed run of some units of work. */
export interface Iteration {
  readonly elapsedMs: number;
}

/** A sampled iteration, with the units of work that it did. */
export type CountedIteration<L extends Iteration = Iteration> = L & {
  readonly count: number;
};

/** Does `count` units of work, verifies them, and says how long they took. */
export type RunIteration<L extends Iteration = Iteration> = (
  count: number,
) => L | Promise<L>;

/**
 * Warms up, then returns the sampled iterations, which all do the same amount of work. Each is
 * taken in a turn of its own.
 */
export async function sampleIterations<L extends Iteration>(
  timing: TrialTiming,
  runIteration: RunIteration<L>,
): Promise<CountedIteration<L>[]> {
  // Work that cannot be cut shorter than a sample gets fewer samples, not more time.
  const budgetMs = 2 * timing.samples * timing.sampleMs;
  let count = await warmUp(timing, runIteration);
  // The first iteration of full length is still slow where buffers grow to fit it.
  if (count > 1) await runIteration(count);
  let sampled: CountedIteration<L>[] = [];
  let spentMs = 0;
  let turns = 0;
  while (sampled.length < timing.samples && spentMs < budgetMs) {
    // After a restart it catches up within one turn, so that the later samples keep their turns.
    if (sampled.length === turns) {
      await timing.nextTurn();
      turns++;
    }
    const iteration = await runIteration(count);
    if (
      iteration.elapsedMs < timing.sampleMs / SHORTFALL && count < MAX_COUNT
    ) {
      // On a busy machine the warm-up may have timed little but the barrier.
      count = Math.min(MAX_COUNT, count * SHORTFALL);
      [sampled, spentMs] = [[], 0];
    } else {
      sampled.push({ ...iteration, count });
      spentMs += iteration.elapsedMs;
    }
  }
  // What the subject does next must not come between the last samples of a rotation.
  await timing.nextTurn();
  return sampled;
}

/** Runs iterations until the warm-up is over, and resolves to the count that fills a sample. */
export async function warmUp(
  timing: Timing,
  runIteration: RunIteration,
): Promise<number> {
  const targetMs = timing.sampleMs / WARM_UP_ITERATIONS_PER_SAMPLE;
  const rates: number[] = [];
  // Uses the best recent rate, so that one delayed iteration does not shrink the next.
  const countFor = (ms: number) =>
    Math.min(
      MAX_COUNT,
      Math.ceil(ms * Math.max(...rates.slice(-RECENT_ITERATIONS))),
    );
  for (let count = 1, warmedMs = 0;;) {
    const { elapsedMs } = await runIteration(count);
    warmedMs += elapsedMs;
    rates.push(count / Math.max(elapsedMs, targetMs / MAX_GROWTH));
    const isSized = elapsedMs >= targetMs / 2 || count === MAX_COUNT;
    if (warmedMs >= timing.warmUpMs && isSized) {
      return countFor(timing.sampleMs);
    }
    count = countFor(targetMs);
  }
}

/** The rate of each iteration, where one unit of work stands for `weight` of `unit`. */
export function throughput(
  iterations: readonly CountedIteration[],
  unit: string,
  weight = 1,
): Measurement {
  return {
    metric: { name: "throughput", unit: `${unit}/s`, better: "higher" },
    samples: iterations.map((iteration) =>
      iteration.count * weight * 1e3 / iteration.elapsedMs
    ),
  };
}

/** One measurement for each percentile, by nearest rank. Each list of times gives one sample. */
export function percentiles(
  name: string,
  wanted: readonly number[],
  timeListsMs: readonly ArrayLike<number>[],
): Measurement[] {
  const sorted = timeListsMs.map((times) => Float64Array.from(times).sort());
  return wanted.map((percentile) => {
    const metric: Metric = { name, unit: "ns", better: "lower", percentile };
    const samples = sorted.map((times) => {
      // In thousandths, since 99.9 / 100 * 1000 is a little over 999.
      const rank = Math.ceil(Math.round(percentile * 10) * times.length / 1e3);
      return times[rank - 1] * 1e6;
    });
    return { metric, samples };
  });
}
