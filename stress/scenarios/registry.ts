/** Every scenario, in the order in which they run. */
import type { Scenario } from "../runner/scenario.ts";
import { areaBroadcast } from "./area_broadcast.ts";
import { areaChurn } from "./area_churn.ts";
import { gcLock } from "./gc_lock.ts";
import { guardExclusion } from "./guard_exclusion.ts";
import { queueMpmc } from "./queue_mpmc.ts";
import { queueSequence } from "./queue_sequence.ts";

export const SCENARIOS: readonly Scenario[] = [
  queueSequence,
  queueMpmc,
  guardExclusion,
  gcLock,
  areaBroadcast,
  areaChurn,
];
