/** The checks behind both formats. Unknown keys are dropped, so that later releases may add some. */

import * as v from "valibot";
import {
  type ScenarioResult,
  STRESS_FORMAT,
  STRESS_VERSION,
  type StressResult,
} from "../../src/harness/results/stress_format.ts";
import { FORMAT, type Result, VERSION } from "./format.ts";
import { seriesKey, seriesName, sortedSettings } from "./names.ts";
import { fromStress } from "./stress_results.ts";

/** Far beyond any measurement, and small enough that sums of squares stay finite. */
const MAX_AMOUNT = 1e30;

const amount = v.pipe(v.number(), v.minValue(0), v.maxValue(MAX_AMOUNT));
const integer = v.pipe(v.number(), v.safeInteger("must be a whole number"));
const whole = v.pipe(integer, v.minValue(0));
const count = v.pipe(integer, v.minValue(1));
const scalar = v.union([v.string(), v.number()]);
const settings = v.pipe(
  v.record(v.string(), v.union([scalar, v.boolean(), v.array(scalar)])),
  v.transform(sortedSettings),
);
const entry = { benchmark: v.string(), case: v.string(), subject: v.string() };

function nonEmptyArray<T extends v.GenericSchema>(item: T) {
  return v.pipe(v.array(item), v.nonEmpty("must not be empty"));
}

function distinct<T>(keyOf: (item: T) => unknown, nameOf: (item: T) => string) {
  return v.rawCheck<T[]>(({ dataset, addIssue }) => {
    if (!dataset.typed) return;
    const seen = new Set<unknown>();
    for (const item of dataset.value) {
      if (seen.has(keyOf(item))) {
        return addIssue({ message: `holds ${nameOf(item)} twice` });
      }
      seen.add(keyOf(item));
    }
  });
}

const point = v.object({
  threads: count,
  processes: nonEmptyArray(v.object({ samples: nonEmptyArray(amount) })),
  rotation: v.optional(whole),
});

const series = v.object({
  ...entry,
  rival: v.boolean(),
  subjectVersion: v.optional(v.string()),
  work: settings,
  metric: v.object({
    name: v.string(),
    unit: v.string(),
    better: v.picklist(["higher", "lower"]),
    percentile: v.optional(v.pipe(amount, v.maxValue(100))),
  }),
  points: v.pipe(
    nonEmptyArray(point),
    distinct(
      ({ threads }) => threads,
      ({ threads }) => `the thread count ${threads}`,
    ),
  ),
});

const header = {
  label: v.string(),
  startedAt: v.string(),
  complete: v.boolean(),
  machine: v.object({
    cpu: v.nullable(v.string()),
    architecture: v.string(),
    physicalCores: v.nullable(count),
    logicalCores: count,
    usableCores: count,
    memoryBytes: amount,
    os: v.string(),
    osRelease: v.string(),
    load: v.nullable(amount),
    busyCores: v.optional(amount),
  }),
  software: v.object({
    runtime: v.string(),
    runtimeVersion: v.string(),
    libraryVersion: v.string(),
  }),
  settings,
};

const measurements = {
  series: v.pipe(
    v.array(series),
    distinct<v.InferOutput<typeof series>>(seriesKey, seriesName),
  ),
  skipped: v.array(v.object({ ...entry, reason: v.string() })),
};

const benchResult: v.GenericSchema<unknown, Result> = v.object({
  format: v.literal(FORMAT),
  version: v.literal(VERSION),
  ...header,
  ...measurements,
  against: v.optional(v.object({
    label: v.string(),
    libraryVersion: v.string(),
    stopsEarly: v.boolean(),
    ...measurements,
  })),
});

const verdict = v.picklist(["pass", "fail"]);

const scenario = v.object({
  name: v.string(),
  verdict,
  threads: count,
  cycles: whole,
  workers: whole,
  rounds: count,
  durationMs: amount,
  figures: v.record(v.string(), v.number()),
  rate: v.object({
    figure: v.string(),
    cycles: count,
    perSecond: v.array(amount),
  }),
  failure: v.optional(
    v.object({ message: v.string(), seed: whole, command: v.string() }),
  ),
  trace: v.optional(v.array(v.string())),
});

const stressResult: v.GenericSchema<unknown, StressResult> = v.object({
  format: v.literal(STRESS_FORMAT),
  version: v.literal(STRESS_VERSION),
  ...header,
  verdict,
  seed: whole,
  cores: count,
  scenarios: v.pipe(
    v.array(scenario),
    distinct<ScenarioResult>(
      ({ name, threads }) => `${threads} ${name}`,
      ({ name, threads }) => `${name} at the thread count ${threads}`,
    ),
  ),
});

/** Returns the result that `data` holds, or throws an error that names the first bad field. */
export function toResult(data: unknown): Result {
  const { format } = Object(data) as Record<string, unknown>;
  if (format === FORMAT) return check(benchResult, VERSION, data);
  if (format === STRESS_FORMAT) {
    return fromStress(check(stressResult, STRESS_VERSION, data));
  }
  throw new Error(
    `not a result file: its "format" is neither "${FORMAT}" nor "${STRESS_FORMAT}" ` +
      "(write one with bench --out or stress --out)",
  );
}

function check<T>(
  schema: v.GenericSchema<unknown, T>,
  newest: number,
  data: unknown,
): T {
  const { version } = data as Record<string, unknown>;
  if (typeof version === "number" && version > newest) {
    throw new Error(
      `format version ${version} is newer than ${newest}, the newest known here: update Quiesce`,
    );
  }
  const parsed = v.safeParse(schema, data, {
    abortEarly: true,
    message: explain,
  });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  throw new Error(`${v.getDotPath(issue)} ${issue.message}`);
}

function explain({ input, expected, received }: v.BaseIssue<unknown>): string {
  return input === undefined
    ? "is missing"
    : `must be ${expected}, but is ${received.slice(0, 60)}`;
}
