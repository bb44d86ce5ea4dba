/** Tells a worker that it is ending by itself, after all of its own code has run. */
import { IS_WORKER } from "./this_thread.ts";

/** Hears of the end. `error` is there if the worker threw, or exits with a code other than 0. */
export type ExitListener = (error: { reason: unknown } | undefined) => void;

type Listener = (value: never) => void;

interface Process {
  on(event: string, listener: Listener): unknown;
  once(event: string, listener: Listener): unknown;
  addListener(event: string, listener: Listener): unknown;
  removeListener(event: string, listener: Listener): unknown;
}

/** Calls `listener` when this worker returns, throws or exits. A browser's workers do none of these. */
export function onThreadExit(listener: ExitListener): void {
  const { process } = globalThis as unknown as { process?: Process };
  if (!IS_WORKER || typeof process?.on !== "function") return;
  let thrown: { reason: unknown } | undefined;
  process.on("uncaughtExceptionMonitor", (reason) => thrown = { reason });
  listenLast(process, (code: number) => {
    const reason = new Error(`The worker exited with code ${code}`);
    listener(code ? thrown ?? { reason } : undefined);
  });
  if ("Deno" in globalThis && "WorkerGlobalScope" in globalThis) {
    onFatalEvent(listener);
  }
}

/** The program's own exit listeners may still write, so this one moves behind each that is added. */
function listenLast(process: Process, listener: Listener): void {
  const on = process.on.bind(process);
  on("exit", listener);
  for (const method of ["on", "once", "addListener"] as const) {
    const add = process[method];
    process[method] = function (event, added): unknown {
      const result = add.call(this, event, added);
      if (event === "exit") {
        process.removeListener("exit", listener);
        on("exit", listener);
      }
      return result;
    };
  }
}

/** An error that nobody handles ends a web Worker of Deno, without an exit event. */
function onFatalEvent(listener: ExitListener): void {
  const last = (event: Event): void => {
    const { error, reason = error } = event as ErrorEvent & {
      reason?: unknown;
    };
    if (!event.defaultPrevented) listener({ reason });
  };
  for (const type of ["error", "unhandledrejection"]) {
    // A listener that is added while an event is captured runs after all others.
    const addLast = (): void => addEventListener(type, last, { once: true });
    addEventListener(type, addLast, { capture: true });
  }
}
