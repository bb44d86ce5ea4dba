/**
 * Real time, whatever a test runner does to the globals: other threads do not run on its fake clock.
 *
 * Each function is taken when this module loads. An AudioWorklet has none of them but `Date`.
 */
import { builtin } from "./builtin.ts";

type Callback = () => void;

interface Clock {
  now(): number;
}

interface Host {
  readonly Date: Clock;
  readonly performance?: Clock;
  readonly setTimeout?: (callback: Callback, delayMs: number) => unknown;
  readonly clearTimeout?: (timer: unknown) => void;
  readonly setImmediate?: (callback: Callback) => unknown;
  readonly queueMicrotask?: (callback: Callback) => void;
}

/** A global that a test runner may have replaced, and then given a `clock`. */
type MaybeFake = { readonly clock?: unknown } | undefined;

/** The longest delay that `setTimeout` takes. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const host = globalThis as unknown as Host;

/** The fakes of Jest, Vitest and Sinon share a clock, which keeps what they replaced. */
const fakeClock = [
  host.Date,
  host.performance,
  host.setTimeout,
  host.setImmediate,
  host.queueMicrotask,
].map((global) => (global as MaybeFake)?.clock)
  .find((clock) => typeof clock === "object");

/** Most other fakes replace only the globals. */
const timers = fakeClock ? undefined : builtin<Partial<Host>>("node:timers");

function real<Name extends keyof Host>(name: Name): Host[Name] {
  return Reflect.get(fakeClock ?? {}, `_${name}`) ?? timers?.[name] ??
    host[name];
}

const setTimeout = real("setTimeout");
const clearTimeout = real("clearTimeout");
const setImmediate = real("setImmediate");
const { MessageChannel } = globalThis as Partial<typeof globalThis>;

/** Sinon also puts its own `now` on the `performance` that it replaces. */
const isStoppedInPlace = real("performance") !== host.performance &&
  real("performance")?.now === host.performance?.now;
const clock = !isStoppedInPlace && real("performance") || real("Date");
const readClock = clock.now.bind(clock);

/** Milliseconds since some fixed moment. */
export const now: () => number = "Bun" in globalThis
  ? despiteBunTest(readClock)
  : readClock;

/**
 * The fake timers of `bun test` stop every clock inside the runtime, so that no function taken
 * earlier helps. A new `File` still gets the real time, in whole milliseconds.
 */
function despiteBunTest(read: () => number): () => number {
  const isStopped = () => (host.setTimeout as MaybeFake)?.clock === true;
  const { File } = globalThis;
  if (File === undefined) return read;
  const wallMs = () => new File([], "").lastModified;
  const originMs = wallMs() - read();
  // What makes the two agree is known only once the clock has been seen running.
  let shiftMs = isStopped() ? undefined : 0;
  return () =>
    isStopped()
      ? wallMs() - originMs
      : read() + (shiftMs ??= wallMs() - originMs - read());
}

/** Runs `callback` once the present code has returned or reached an `await`. */
export const inMicrotask: (callback: Callback) => void =
  real("queueMicrotask") ??
    ((callback) => void Promise.resolve().then(callback));

/** False in an AudioWorklet of a browser that lacks `Atomics.waitAsync`. */
export const HAS_TIMERS: boolean = setTimeout !== undefined ||
  typeof Atomics.waitAsync === "function";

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
