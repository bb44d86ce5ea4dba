/** The options of a guard or a lock, and the memory that they make. */
import { checkOptions } from "../memory/checks.ts";
import {
  CACHE_LINE_BYTES,
  PLACEMENT_OPTIONS,
  Region,
} from "../memory/region.ts";
import type { PlacementOptions } from "../memory/region.ts";
import { checkMaxThreads, ThreadTable } from "../memory/thread_table.ts";
import { checkStallWarning } from "../wait/stall_warning.ts";
import type { StallWarningOptions } from "../wait/stall_warning.ts";
import { THREADS } from "./gate.ts";

/** Options of a guard or a lock. */
export interface GateOptions extends PlacementOptions, StallWarningOptions {
  /** How many threads may be attached at once, up to 4096. Default 256. */
  maxThreads?: number;
}

const OPTIONS = ["maxThreads", "stallWarningMs", ...PLACEMENT_OPTIONS];

function settingsOf(kind: string, options: GateOptions): number[] {
  const action = `create the ${kind}`;
  checkOptions(action, options, OPTIONS);
  return [
    checkMaxThreads(action, options.maxThreads),
    checkStallWarning(action, options),
  ];
}

/** The bytes that a gate takes. */
export function gateByteLength(kind: string, options: GateOptions): number {
  const [maxThreads] = settingsOf(kind, options);
  return THREADS * 4 + ThreadTable.cacheLines(maxThreads) * CACHE_LINE_BYTES;
}

/** Makes the memory of an open gate. */
export function createGate<Kind extends string>(
  kind: Kind,
  options: GateOptions,
  isInHeap = false,
): Region<Kind> {
  return Region.create(kind, gateByteLength(kind, options), options, [
    ...settingsOf(kind, options),
    Number(isInHeap),
  ]);
}
