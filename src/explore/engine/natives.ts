/** The real globals, saved before `intercept.ts` replaces them. */

export const native = {
  store: Atomics.store,
  wait: Atomics.wait,
  notify: Atomics.notify,
  now: performance.now.bind(performance),
};
