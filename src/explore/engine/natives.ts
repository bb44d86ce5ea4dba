/** The real globals, saved before the modules in `intercept/` and `races/` replace them. */
import { setImmediate } from "node:timers";

export const native = {
  store: Atomics.store,
  wait: Atomics.wait,
  notify: Atomics.notify,
  now: performance.now.bind(performance),
  setImmediate,
  Uint8Array,
};
