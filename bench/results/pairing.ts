/** The ratio between two points whose trials took turns. */
import type { Point } from "./format.ts";
import { median } from "./median.ts";

/**
 * For each round, the median ratio of the samples of `above` to those taken next to them in
 * `below`. `undefined` if these points of one file did not take turns, or if a sample is 0.
 */
export function pairedRatios(above: Point, below: Point): number[] | undefined {
  if (above.rotation === undefined || above.rotation !== below.rotation) {
    return undefined;
  }
  const rounds = Math.min(above.processes.length, below.processes.length);
  const ratios: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const [a, b] = [above, below].map((point) =>
      point.processes[round].samples
    );
    if (a.includes(0) || b.includes(0)) return undefined;
    ratios.push(
      a.length === b.length
        ? median(a.map((sample, turn) => sample / b[turn]))
        : median(a) / median(b),
    );
  }
  return ratios;
}
