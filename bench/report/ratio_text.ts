/** How reports write a ratio and its verdict. */

import { type Ratio, verdictOf } from "../compare/ratio.ts";
import type { Metric } from "../results/format.ts";
import { formatNumber, isTime } from "../results/quantity.ts";
import type { Row } from "./section.ts";

/** The verdict as people would say it: fewer bytes are better, not faster. */
export function verdictText(ratio: Ratio, metric: Metric): string {
  if (ratio.interval === undefined) return "too few processes";
  const verdict = verdictOf(ratio);
  if (verdict === "no clear difference" || isSpeed(metric)) return verdict;
  return verdict === "faster" ? "better" : "worse";
}

/** Whether the metric is a rate or a time. */
export function isSpeed({ unit }: Metric): boolean {
  return unit.endsWith("/s") || isTime(unit);
}

/** Such as "1.85×". */
export function formatFactor(factor: number): string {
  return `${formatNumber(factor)}×`;
}

/** Such as "0.950–1.10". */
export function formatRange(
  { low, high }: { low: number; high: number },
  format: (value: number) => string = formatNumber,
): string {
  return `${format(low)}–${format(high)}`;
}

/** Such as "1.02× (0.950–1.10)". */
export function formatRatio({ value, interval }: Ratio): string {
  return formatFactor(value) + (interval ? ` (${formatRange(interval)})` : "");
}

/** The colour of a row with this ratio. */
export function toneOf(ratio: Ratio): Row["tone"] {
  const verdict = verdictOf(ratio);
  if (verdict === "no clear difference") return undefined;
  return verdict === "faster" ? "good" : "bad";
}
