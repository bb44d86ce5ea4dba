/** What a host may do to a thread's globals. Each is applied to a worker of its own. */
import process from "node:process";
// Loaded before any fake, as under a test runner: on Bun it copies the globals.
import timers from "node:timers";

const TIMERS = [
  "setTimeout",
  "clearTimeout",
  "setInterval",
  "clearInterval",
  "setImmediate",
  "clearImmediate",
];

function replace(name: string, value: unknown): void {
  Object.defineProperty(globalThis, name, { value, configurable: true });
}

function stopTimers(): void {
  for (const name of TIMERS) replace(name, () => 1);
}

/** Stops everything in place, and keeps nothing of what it replaces. */
function stopTime(): void {
  stopTimers();
  replace("queueMicrotask", () => {});
  performance.now = Date.now = () => 0;
}

/** As Jest, Vitest and Sinon do: each fake points to a clock, which keeps what it replaced. */
function installFakeClock(): void {
  const clock = {};
  const fake = (name: string, value: object) => {
    Reflect.set(clock, `_${name}`, Reflect.get(globalThis, name));
    replace(name, Object.assign(value, { clock }));
  };
  for (const name of [...TIMERS, "queueMicrotask"]) fake(name, () => 1);
  fake("performance", { now: () => 0 });
  fake("Date", Object.assign(class extends Date {}, { now: () => 0 }));
  Object.assign(timers, { setTimeout });
}

/** Sinon also stops the `performance` that its clock keeps. */
function installSinonClock(): void {
  const original = performance;
  installFakeClock();
  original.now = performance.now;
}

/** Leaves as little as an AudioWorklet has. */
export function removeWebApis(): void {
  const names = [
    ...TIMERS,
    "queueMicrotask",
    "MessageChannel",
    "TextEncoder",
    "TextDecoder",
    "performance",
    "crypto",
    "AbortController",
    "AbortSignal",
    "DOMException",
    "File",
  ];
  for (const name of names) {
    Reflect.deleteProperty(globalThis, name);
    if (name in globalThis) replace(name, undefined);
  }
  const { getBuiltinModule } = process;
  process.getBuiltinModule = (name: string) =>
    name === "node:timers" ? undefined : getBuiltinModule(name);
}

/** As Firefox before 145. */
function removeWaitAsync(): void {
  Reflect.deleteProperty(Atomics, "waitAsync");
  console.warn = () => {};
}

/** As a page with a Content Security Policy: no code from strings, and no `node:` module for text. */
function forbidCode(): void {
  replace(
    "Function",
    new Proxy(Function, {
      construct() {
        throw new EvalError("Refused by the Content Security Policy");
      },
    }),
  );
  const { getBuiltinModule } = process;
  process.getBuiltinModule = (name: string) =>
    /buffer|util/.test(name) ? undefined : getBuiltinModule(name);
}

/** As `--frozen-intrinsics` and SES do. */
function freezeClasses(): void {
  for (const { prototype } of [Map, Date, Error, ArrayBuffer, Intl.Collator]) {
    const { constructor } = prototype;
    Object.defineProperty(prototype, "constructor", { get: () => constructor });
    if (prototype !== Error.prototype) Object.freeze(prototype);
  }
}

/** What each host does before the library is imported, and after. */
export const HOSTS: Record<string, { before?(): void; after?(): void }> = {
  "time stopped after the import": { after: stopTime },
  "timers stopped before the import": { before: stopTimers },
  "a fake clock before the import": { before: installFakeClock },
  "Sinon's clock before the import": { before: installSinonClock },
  "no web APIs": { before: removeWebApis },
  "no Atomics.waitAsync": { before: removeWaitAsync },
  "a strict page": { before: forbidCode },
  "frozen classes": { before: freezeClasses },
};
