/** Warm-up, sizing and sampling of laps, the same for every subject. */
import type { Metric } from "../results/format.ts";
import type { Pace, Reading } from "./benchmark.ts";

/** Keeps the values that a lap counts through within a small integer. */
const MAX_COUNT = 2 ** 30 - 1;
const MAX_GROWTH = 8;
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

/** Warms up while it finds a count that fills a sample, then returns the sampled laps. */
export async function sampleLaps<L extends Lap>(
  pace: Pace,
  runLap: RunLap<L>,
): Promise<CountedLap<L>[]> {
  const sampled: CountedLap<L>[] = [];
  let count = 1;
  let warmedMs = 0;
  let sampledMs = 0;
  // Work that cannot be cut shorter than a sample gets fewer samples, not more time.
  const budgetMs = 2 * pace.samples * pace.sampleMs;
  while (sampled.length < pace.samples && sampledMs < budgetMs) {
    const lap = await runLap(count);
    const fillsSample = lap.elapsedMs >= pace.sampleMs / 2 ||
      count === MAX_COUNT;
    // Once sampling has begun the count stays, and no lap is passed over.
    if (sampled.length > 0 || (warmedMs >= pace.warmUpMs && fillsSample)) {
      sampled.push({ ...lap, count });
      sampledMs += lap.elapsedMs;
      continue;
    }
    warmedMs += lap.elapsedMs;
    const aimMs = warmedMs < pace.warmUpMs
      ? pace.sampleMs / WARM_UP_LAPS_A_SAMPLE
      : pace.sampleMs;
    const growth = Math.min(MAX_GROWTH, aimMs / lap.elapsedMs);
    count = Math.min(MAX_COUNT, Math.ceil(count * growth));
  }
  return sampled;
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
