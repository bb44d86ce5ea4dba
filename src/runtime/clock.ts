/**
 * Real time, whatever a test runner does to the globals: other threads do not run on its fake clock.
 *
 * Each function is taken when this module loads. An AudioWorklet has none of them.
 */

type Callback = () => void;

interface Host {
  readonly performance?: { now(): number };
  readonly setTimeout?: (callback: Callback, delayMs: number) => unknown;
  readonly clearTimeout?: (timer: unknown) => void;
  readonly setImmediate?: (callback: Callback) => unknown;
  readonly queueMicrotask?: (callback: Callback) => void;
  readonly MessageChannel?: new () => MessageChannel;
}

/** The longest delay that `setTimeout` takes. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The fakes of Jest, Vitest and Sinon point to a `clock`, which keeps what they replaced. */
function real<Name extends keyof Host>(name: Name): Host[Name] {
  const { clock } = (globalThis.Date ?? {}) as { clock?: object };
  const given = (globalThis as unknown as Host)[name];
  const fakes = (given as { clock?: object } | undefined)?.clock ?? clock;
  return (fakes && Reflect.get(fakes, `_${name}`)) ?? given;
}

const performance = real("performance");
const setTimeout = real("setTimeout");
const clearTimeout = real("clearTimeout");
const setImmediate = real("setImmediate");
const MessageChannel = real("MessageChannel");

/** Milliseconds since some fixed moment. */
export const now: () => number = performance?.now.bind(performance) ?? Date.now;

/** Runs `callback` once the present code has returned or reached an `await`. */
export const inMicrotask: (callback: Callback) => void =
  real("queueMicrotask") ??
    ((callback) => void Promise.resolve().then(callback));

/** Runs `callback` after at most `delayMs`, and keeps the process alive. Returns how to cancel. */
export function startTimer(callback: Callback, delayMs: number): Callback {
  delayMs = Math.min(Math.ceil(delayMs), LONGEST_TIMER_MS);
  if (setTimeout === undefined) return startAtomicsTimer(callback, delayMs);
  const timer = setTimeout(callback, delayMs);
  return () => clearTimeout!(timer);
}

function startAtomicsTimer(callback: Callback, delayMs: number): Callback {
  const cancelled = new Int32Array(new SharedArrayBuffer(4));
  Promise.resolve(Atomics.waitAsync(cancelled, 0, 0, delayMs || 1).value)
    .then(() => cancelled[0] === 0 && callback());
  return () => {
    cancelled[0] = 1;
    Atomics.notify(cancelled, 0);
  };
}

/** Runs `callback` in a task of its own, as soon as timers and I/O allow. */
export function inNextTask(callback: Callback): void {
  if (setImmediate !== undefined) setImmediate(callback);
  else if (MessageChannel === undefined) startTimer(callback, 0);
  else {
    // A browser delays nested timers by 4 ms, and by far more in a hidden tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      callback();
    };
    port2.postMessage(0);
  }
}
