/** Whether this thread may sleep in `Atomics.wait`. A browser's main thread may not. */
export const MAY_BLOCK: boolean = probe();

/** Whether no other thread can run while this one spins. */
export const IS_SINGLE_CORE: boolean =
  globalThis.navigator?.hardwareConcurrency === 1;

function probe(): boolean {
  try {
    // The value never matches, so a thread that may block returns at once.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 1, 0);
    return true;
  } catch {
    return false;
  }
}
