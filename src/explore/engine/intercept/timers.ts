/** The functions that run a callback later, as globals and in `node:timers`. */
import { AsyncLocalStorage } from "node:async_hooks";
import process from "node:process";
import timers from "node:timers";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { NAMESPACE } from "../../../runtime/namespace.ts";
import { platform } from "../platform.ts";
import { Timer, type TimerKind } from "../timer.ts";

type Callback = (...args: unknown[]) => void;

function setter(kind: TimerKind, real: CallableFunction): CallableFunction {
  return (callback: Callback, ...args: unknown[]) => {
    // The runtime has the words for a callback that is no function.
    if (!platform || typeof callback !== "function") {
      return real(callback, ...args);
    }
    const delayMs = kind === "immediate" ? 0 : args.shift();
    const inContext = AsyncLocalStorage.snapshot();
    const timer: Timer = platform.setTimer(
      kind,
      () => inContext(() => callback.apply(timer, args)),
      delayMs,
    );
    return timer;
  };
}

/** A function that calls `method` of the timer that it is given, as an object or by its id. */
function onTimer(
  method: "close" | "ref" | "unref",
  real: CallableFunction,
): (timer: unknown) => void {
  return (timer) => {
    if (timer instanceof Timer) timer[method]();
    else if (platform && Object(timer) !== timer) {
      platform.findTimer(timer)?.[method]();
    } else real(timer);
  };
}

/** These need no model, since they run before the thread's next task. */
function catching(real: CallableFunction): CallableFunction {
  return (callback: Callback, ...args: unknown[]) =>
    real(
      typeof callback !== "function" ? callback : () => {
        try {
          callback(...args);
        } catch (error) {
          if (platform === undefined) throw error;
          platform.uncaught(error);
        }
      },
    );
}

function timeoutSignal(delayMs: number): AbortSignal {
  const controller = new AbortController();
  const message = "The operation was aborted due to timeout";
  const abort = () =>
    controller.abort(new DOMException(message, "TimeoutError"));
  platform!.setTimer("timeout", abort, delayMs).unref();
  return controller.signal;
}

export function interceptTimers(): void {
  const replacements = {
    setTimeout: setter("timeout", timers.setTimeout),
    setInterval: setter("interval", timers.setInterval),
    setImmediate: setter("immediate", timers.setImmediate),
    clearTimeout: onTimer("close", timers.clearTimeout),
    clearInterval: onTimer("close", timers.clearInterval),
    clearImmediate: onTimer("close", timers.clearImmediate),
  };
  replaceExports("node:timers", replacements);
  replaceExports("node:process", { nextTick: catching(process.nextTick) });
  Object.assign(globalThis, replacements, {
    queueMicrotask: catching(queueMicrotask),
  });

  const real = AbortSignal.timeout.bind(AbortSignal);
  AbortSignal.timeout = (delayMs) =>
    platform && delayMs >= 0 ? timeoutSignal(delayMs) : real(delayMs);

  const api = NAMESPACE?.api ?? {};
  for (const method of ["ref", "unref"] as const) {
    const real = api[`${method}Timer`];
    if (typeof real === "function") {
      api[`${method}Timer`] = onTimer(method, real);
    }
  }
}
