/** Synthetic noise for tests of the statistics. */
import type { Random } from "../../src/harness/random.ts";

/** Synthetic noise: the factor by which one process is off. */
export type Noise = (random: Random) => number;

function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random.fraction())) *
    Math.cos(2 * Math.PI * random.fraction());
}

export const spread = (deviation: number): Noise => (random) =>
  Math.exp(deviation * normal(random));

export const NOISES: Record<string, Noise> = {
  "quiet": spread(0.01),
  "noisy": spread(0.3),
  "two modes": (random) => spread(0.03)(random) * (random.chance(0.5) ? 1 : 2),
  "rare stalls": (random) =>
    spread(0.05)(random) * (random.chance(0.1) ? 0.2 : 1),
};
