/** What the suites may reach inside the library. It is no entry point, and promises nothing. */
export { START_AT } from "./ring/ring.ts";
export {
  allocateAs,
  collectYoung,
  liveObjects,
  occupyRootPages,
  openSweepers,
  serveAsSweeper,
  stopSweepers,
} from "./heap/inspection.ts";
export { WriteBarrier } from "./heap/remembered_set.ts";
export { SKIP_CHANNEL_ROOTS } from "./heap/options.ts";
export { PLANT_FAULT, POOL_SETTINGS } from "./marker/pool_options.ts";
export type { PoolSettings } from "./marker/pool_defaults.ts";
export { PoolState } from "./marker/pool_state.ts";
export { isQuiescent, type Marking, markInParallel } from "./marker/marking.ts";
export type { ObjectModel } from "./marker/object_model.ts";
export { Sweeper } from "./marker/sweeper.ts";
export { PAGE_SHIFT } from "./heap/geometry.ts";
export { Mutator } from "./heap/mutator.ts";
export { OpenArea } from "./area/open_area.ts";
export { FILLED_EVENT, POPS, PUSHES } from "./queue/options.ts";
export { CLAIMED, ERA, FINISHED, VERSION } from "./ring/sequence.ts";
export { UNREACHABLE } from "./wait/selectors.ts";
export { Gate } from "./gc/gate.ts";
export { OpenGate } from "./gc/open_gate.ts";
export { Region } from "./memory/region.ts";
export { MAX_THREADS } from "./memory/thread_table.ts";
