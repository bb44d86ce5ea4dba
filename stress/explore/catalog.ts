/** The cases that come with Quiesce. A name starts with its group. */
import { UsageError } from "../../src/harness/flags.ts";
import type { Case } from "../../src/explore/case.ts";
import { AREA_CASES } from "./cases/area.ts";
import { AREA_KILL_CASES } from "./cases/area_kills.ts";
import { AREA_RESTART_CASES } from "./cases/area_restart.ts";
import type { CatalogEntry } from "./catalog_entry.ts";
import { AREA_FAILURE_CASES, QUEUE_FAILURE_CASES } from "./cases/failures.ts";
import { FORCE_PUSH_CASES } from "./cases/force_push.ts";
import { GUARD_KILL_CASES, LOCK_KILL_CASES } from "./cases/gate_kills.ts";
import { GUARD_CASES } from "./cases/guard.ts";
import { HEAP_CASES } from "./cases/heap.ts";
import { HEAP_KILL_CASES } from "./cases/heap_kills.ts";
import { HEAP_RACE_CASES } from "./cases/heap_races.ts";
import { HEAP_YOUNG_CASES } from "./cases/heap_young.ts";
import { LOCK_CASES } from "./cases/lock.ts";
import { MARKER_CASES } from "./cases/marker.ts";
import { ONE_TO_ONE_CASES } from "./cases/one_to_one.ts";
import { OVERWRITE_CASES } from "./cases/overwrite.ts";
import { AREA_PAYLOAD_CASES, QUEUE_PAYLOAD_CASES } from "./cases/payloads.ts";
import { QUEUE_CASES } from "./cases/queue.ts";
import { QUEUE_KILL_CASES } from "./cases/queue_kills.ts";
import { SELECT_CASES } from "./cases/select.ts";
import { AREA_STORE_CASES, QUEUE_STORE_CASES } from "./cases/store.ts";
import { FLAW_BUILDERS } from "./flawed/flaws.ts";

/** The shipped code. All must pass. */
export const CASES: readonly CatalogEntry[] = [
  ...QUEUE_CASES,
  ...QUEUE_PAYLOAD_CASES,
  ...QUEUE_STORE_CASES,
  ...QUEUE_FAILURE_CASES,
  ...QUEUE_KILL_CASES,
  ...ONE_TO_ONE_CASES,
  ...FORCE_PUSH_CASES,
  ...GUARD_CASES,
  ...GUARD_KILL_CASES,
  ...LOCK_CASES,
  ...LOCK_KILL_CASES,
  ...AREA_CASES,
  ...AREA_RESTART_CASES,
  ...AREA_PAYLOAD_CASES,
  ...AREA_STORE_CASES,
  ...AREA_FAILURE_CASES,
  ...AREA_KILL_CASES,
  ...OVERWRITE_CASES,
  ...SELECT_CASES,
  ...MARKER_CASES,
  ...HEAP_CASES,
  ...HEAP_YOUNG_CASES,
  ...HEAP_RACE_CASES,
  ...HEAP_KILL_CASES,
];

/** Small versions of the original algorithms, with one flaw each. All must fail. */
export const FLAWS: readonly CatalogEntry[] = FLAW_BUILDERS.map((make) =>
  make(true)
);

/** The entry called `name`, or else the group `name-…`. With no name, all entries. */
export function selectCases(
  entries: readonly CatalogEntry[],
  name: string | undefined,
): readonly CatalogEntry[] {
  if (name === undefined) return entries;
  const exact = entries.filter((entry) => entry.name === name);
  const group = entries.filter((entry) => entry.name.startsWith(`${name}-`));
  if (exact.length + group.length > 0) return exact.length ? exact : group;
  const valid = entries.map((entry) => entry.name).join(", ");
  throw new UsageError(
    `unknown case ${JSON.stringify(name)}. Valid names: ${valid}`,
  );
}

export function findCase(name: string): Case {
  return selectCases([...CASES, ...FLAWS], name)[0].definition;
}
