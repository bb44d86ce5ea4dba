/** What the suites may reach inside the library. It is no entry point, and promises nothing. */
export { START_AT } from "./memory/ring.ts";
export {
  allocateAs,
  dismissSweepers,
  liveObjects,
  openSweepers,
  serveAsSweeper,
} from "./heap/hooks.ts";
export { SKIP_CHANNEL_ROOTS } from "./heap/options.ts";
export { PLANT_FAULT, POOL_SETTINGS } from "./marker/pool_options.ts";
