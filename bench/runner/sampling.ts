/** Warm-up, sizing and sampling of laps, the same for every subject. */
import type { Metric } from "../results/format.ts";
import type { Pace, Reading } from "./benchmark.ts";

/** Keeps the values that a lap counts through within a small integer. */
const MAX_COUNT = 2 ** 30 - 1;
const MAX_GROWTH = 8;
const RECENT_LAPS = 3;
/** A lap this many times too short starts the sampling anew. */
const SHORTFALL = 2;
/** Short laps call the hot function often, so that it is compiled whole, not only in mid-loop. */
const WARM_UP_LAPS_A_SAMPLE = 4;

/** A timed stretch of work. */
export interface Lap {
  readonly elapsedMs: number;
}

/** A sampled lap, with the units of work that it did. */
export type CountedLap<L extends Lap = Lap> = L & { readonly count: number };

/** Does `count` units of work, verifies them, and says how long they took. */
export type RunLap<L extends Lap = Lap> = (count: number) => L | Promise<L>;

/** Warms up, then returns the sampled laps, which all do the same amount of work. */
export async function sampleLaps<L extends Lap>(
  pace: Pace,
  runLap: RunLap<L>,
): Promise<CountedLap<L>[]> {
  // Work that cannot be cut shorter than a sample gets fewer samples, not more time.
  const budgetMs = 2 * pace.samples * pace.sampleMs;
  let count = await warmUp(pace, runLap);
  // The first lap of full length is still slow where buffers grow to fit it.
  if (count > 1) await runLap(count);
  let sampled: CountedLap<L>[] = [];
  let spentMs = 0;
  while (sampled.length < pace.samples && spentMs < budgetMs) {
    const lap = await runLap(count);
    if (lap.elapsedMs < pace.sampleMs / SHORTFALL && count < MAX_COUNT) {
      // On a busy machine the warm-up may have timed little but the barrier.
      count = Math.min(MAX_COUNT, count * SHORTFALL);
      [sampled, spentMs] = [[], 0];
    } else {
      sampled.push({ ...lap, count });
      spentMs += lap.elapsedMs;
    }
  }
  return sampled;
}

/** Runs laps until the warm-up is over, and resolves to the count that fills a sample. */
export async function warmUp(pace: Pace, runLap: RunLap): Promise<number> {
  const aimMs = pace.sampleMs / WARM_UP_LAPS_A_SAMPLE;
  const rates: number[] = [];
  // The best of the latest laps, so that one that was held up does not shrink the next.
  const countFor = (ms: number) =>
    Math.min(MAX_COUNT, Math.ceil(ms * Math.max(...rates.slice(-RECENT_LAPS))));
  for (let count = 1, warmedMs = 0;;) {
    const { elapsedMs } = await runLap(count);
    warmedMs += elapsedMs;
    rates.push(count / Math.max(elapsedMs, aimMs / MAX_GROWTH));
    const isSized = elapsedMs >= aimMs / 2 || count === MAX_COUNT;
    if (warmedMs >= pace.warmUpMs && isSized) return countFor(pace.sampleMs);
    count = countFor(aimMs);
  }
}

/** The rate of each lap, where one count stands for `weight` of `unit`. */
export function throughput(
  laps: readonly CountedLap[],
  unit: string,
  weight = 1,
): Reading {
  return {
    metric: { name: "throughput", unit: `${unit}/s`, better: "higher" },
    samples: laps.map((lap) => lap.count * weight * 1e3 / lap.elapsedMs),
  };
}

/** One reading for each percentile, by nearest rank, with a sample from each stretch of times. */
export function percentiles(
  name: string,
  wanted: readonly number[],
  stretchesMs: readonly ArrayLike<number>[],
): Reading[] {
  const sorted = stretchesMs.map((times) => Float64Array.from(times).sort());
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
