/** The checks behind format.ts. Unknown keys are dropped, so that later releases may add some. */

import * as v from "valibot";
import { FORMAT, type Result, VERSION } from "./format.ts";
import { seriesKey, seriesName, sortedSettings } from "./names.ts";

/** Far beyond any measurement, and small enough that sums of squares stay finite. */
const MAX_AMOUNT = 1e30;

const amount = v.pipe(v.number(), v.minValue(0), v.maxValue(MAX_AMOUNT));
const count = v.pipe(
  v.number(),
  v.safeInteger("must be a whole number"),
  v.minValue(1),
);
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

const result: v.GenericSchema<unknown, Result> = v.object({
  format: v.literal(FORMAT),
  version: v.literal(VERSION),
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
  series: v.pipe(
    v.array(series),
    distinct<v.InferOutput<typeof series>>(seriesKey, seriesName),
  ),
  skipped: v.array(v.object({ ...entry, reason: v.string() })),
});

/** Returns the result that `data` holds, or throws an error that names the first bad field. */
export function toResult(data: unknown): Result {
  const { format, version } = Object(data) as Record<string, unknown>;
  if (format !== FORMAT) {
    throw new Error(
      `not a result file: it lacks "format": "${FORMAT}" (write one with bench --out)`,
    );
  }
  if (typeof version === "number" && version > VERSION) {
    throw new Error(
      `format version ${version} is newer than ${VERSION}, the newest known here: update Quiesce`,
    );
  }
  const parsed = v.safeParse(result, data, {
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
