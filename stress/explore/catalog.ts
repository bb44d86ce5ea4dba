/** The cases that come with Quiesce. A name starts with its group. */
import { UsageError } from "../../src/harness/flags.ts";
import type { Case } from "../../src/explore/case.ts";
import { AREA_CASES } from "./cases/area.ts";
import type { Entry } from "./catalog_entry.ts";
import { GUARD_CASES } from "./cases/guard.ts";
import { HEAP_CASES } from "./cases/heap.ts";
import { LOCK_CASES } from "./cases/lock.ts";
import { MARKER_CASES } from "./cases/marker.ts";
import { QUEUE_CASES } from "./cases/queue.ts";
import { FLAW_MAKERS } from "./flawed/flaws.ts";

/** The shipped code. All must pass. */
export const CASES: readonly Entry[] = [
  ...QUEUE_CASES,
  ...GUARD_CASES,
  ...LOCK_CASES,
  ...AREA_CASES,
  ...MARKER_CASES,
  ...HEAP_CASES,
];

/** Small versions of the published algorithms, with one flaw each. All must fail. */
export const FLAWS: readonly Entry[] = FLAW_MAKERS.map((make) => make(true));

/** The entry called `name`, or else those whose names go on from it; all for none. */
export function selectCases(
  entries: readonly Entry[],
  name: string | undefined,
): readonly Entry[] {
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
