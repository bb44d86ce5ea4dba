/** Builds up a result while the benchmarks run. */

import process from "node:process";
import manifest from "../../deno.json" with { type: "json" };
import {
  FORMAT,
  type Result,
  type Series,
  type Settings,
  VERSION,
} from "./format.ts";
import { describeMachine } from "./machine.ts";
import { seriesKey, seriesName } from "./names.ts";

/** What a run knows of itself before it starts. */
export interface StartOptions {
  /** By default the runtime and its version. */
  label?: string;
  settings: Settings;
}

/** A result with no samples yet. Call it first, since it notes the load on the machine. */
export function startResult({ label, settings }: StartOptions): Result {
  // Deno and Bun also claim a version of Node.
  const runtime = ["deno", "bun"].find((name) => process.versions[name]) ??
    "node";
  const runtimeVersion = process.versions[runtime]!;
  return {
    format: FORMAT,
    version: VERSION,
    label: label ?? `${runtime} ${runtimeVersion}`,
    startedAt: new Date().toISOString(),
    complete: false,
    machine: describeMachine(),
    software: { runtime, runtimeVersion, libraryVersion: manifest.version },
    settings,
    series: [],
    skipped: [],
  };
}

/** Adds what one fresh process measured. Refuses samples that would make the file unreadable. */
export function addProcess(
  result: Result,
  description: Omit<Series, "points">,
  threads: number,
  samples: readonly number[],
): void {
  if (
    samples.length === 0 ||
    !samples.every((sample) => sample >= 0 && sample < Infinity)
  ) {
    throw new RangeError(
      `Cannot record ${
        seriesName(description)
      }: it needs samples that are finite and 0 or more, but got [${samples}]`,
    );
  }
  const key = seriesKey(description);
  let series = result.series.find((series) => seriesKey(series) === key);
  if (series === undefined) {
    result.series.push(series = { ...description, points: [] });
  }
  let point = series.points.find((point) => point.threads === threads);
  if (point === undefined) {
    series.points.push(point = { threads, processes: [] });
  }
  point.processes.push({ samples: [...samples] });
}
