/** Every scenario, in the order in which they run. */
import type { Scenario } from "../runner/scenario.ts";
import { areaBroadcast } from "./area_broadcast.ts";
import { areaChurn } from "./area_churn.ts";
import { counterWrap } from "./counter_wrap.ts";
import { faultDeath } from "./fault_death.ts";
import { faultKill } from "./fault_kill.ts";
import { faultStall } from "./fault_stall.ts";
import { faultSweeper } from "./fault_sweeper.ts";
import { gcContention } from "./gc_contention.ts";
import { gcHandoff } from "./gc_handoff.ts";
import { gcLock } from "./gc_lock.ts";
import { guardExclusion } from "./guard_exclusion.ts";
import { markerCycles } from "./marker_cycles.ts";
import { markerTermination } from "./marker_termination.ts";
import { messageSizes } from "./message_sizes.ts";
import { mixedPayloads } from "./mixed_payloads.ts";
import { oldToYoung } from "./old_to_young.ts";
import { oneToOne } from "./one_to_one.ts";
import { overwriteFeed } from "./overwrite_feed.ts";
import { queueMpmc } from "./queue_mpmc.ts";
import { queueSequence } from "./queue_sequence.ts";
import { selectFanIn } from "./select_fan_in.ts";

export const SCENARIOS: readonly Scenario[] = [
  queueSequence,
  queueMpmc,
  guardExclusion,
  gcLock,
  areaBroadcast,
  areaChurn,
  markerCycles,
  markerTermination,
  gcContention,
  gcHandoff,
  oldToYoung,
  mixedPayloads,
  messageSizes,
  selectFanIn,
  overwriteFeed,
  oneToOne,
  counterWrap,
  faultStall,
  faultDeath,
  faultKill,
  faultSweeper,
];
