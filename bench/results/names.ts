/** What the parts of a result are called, and what makes two of them the same. */

import type { Settings } from "../../src/harness/results/header.ts";
import type { Entry, Metric, Series } from "./format.ts";

const OUR_SUBJECTS = [
  ...["quiesce", "serial", "parallel"],
  ...["int32 alone", "general queue", "pop on one"],
  ...["full collection", "a heap each"],
];

/** Whether this measures the library, and not a peer or the bare machine. */
export function isOurs(
  { subject, rival }: Pick<Series, "subject" | "rival">,
): boolean {
  return OUR_SUBJECTS.includes(subject) && !rival;
}

/** Such as "queue: int32, batches of 64". */
export function caseName(entry: Entry): string {
  return entry.case ? `${entry.benchmark}: ${entry.case}` : entry.benchmark;
}

/** Such as "queue: int32 (postMessage)". */
export function entryName(entry: Entry): string {
  return `${caseName(entry)} (${entry.subject})`;
}

/** Such as "p99.9" or "max". */
export function percentileName(percentile: number): string {
  return percentile === 100 ? "max" : `p${percentile}`;
}

/** Such as "throughput" or "latency p99". */
export function metricName({ name, percentile }: Metric): string {
  return percentile === undefined
    ? name
    : `${name} ${percentileName(percentile)}`;
}

/** Such as "queue: int32 (quiesce), latency p99". */
export function seriesName(series: Omit<Series, "points">): string {
  return `${entryName(series)}, ${metricName(series.metric)}`;
}

/** Unique within a file, and equal across files for series that claim to measure the same. */
export function seriesKey(series: Omit<Series, "points">): string {
  const { name, percentile } = series.metric;
  return JSON.stringify([
    series.benchmark,
    series.case,
    series.subject,
    name,
    percentile,
  ]);
}

/** The settings in order of name, so that the order of keys in a file means nothing. */
export function sortedSettings(settings: Settings): Settings {
  return Object.fromEntries(
    Object.entries(settings).sort(([a], [b]) => a < b ? -1 : 1),
  );
}

/** `wanted`, with a number after `separator` if that name is taken. */
export function unusedName(
  wanted: string,
  separator: string,
  taken: { has(name: string): boolean },
): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) {
    name = wanted + separator + number;
  }
  return name;
}
