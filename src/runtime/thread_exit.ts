/** Tells a worker that it is ending by itself, after all of its own code has run. */
import { IS_WORKER } from "./this_thread.ts";

/** Hears of the end. `error` is there if the worker threw, or exits with a code other than 0. */
export type ExitListener = (error: { reason: unknown } | undefined) => void;

type Listener = (value: never) => void;

interface Process {
  on(event: string, listener: Listener): unknown;
  removeListener(event: string, listener: Listener): unknown;
}

/** Calls `listener` when this worker returns, throws or exits. A browser's workers do none of these. */
export function onThreadExit(listener: ExitListener): void {
  const { process } = globalThis as unknown as { process?: Process };
  if (!IS_WORKER || typeof process?.on !== "function") return;
  let thrown: { reason: unknown } | undefined;
  process.on("uncaughtExceptionMonitor", (reason) => thrown = { reason });
  // Bun tells only this listener what was thrown.
  if ("Bun" in globalThis) {
    addEventListener("error", (event) => {
      const { error } = event as ErrorEvent;
      thrown = error && { reason: error };
    });
  }
  const onExit = (code: number): void => {
    const reason = new Error(`The worker exited with code ${code}`);
    listener(code ? thrown ?? { reason } : undefined);
  };
  const on = process.on.bind(process);
  keepLast(process, ["on", "once", "addListener"], "exit", () => {
    process.removeListener("exit", onExit);
    on("exit", onExit);
  });
  if ("Deno" in globalThis && "WorkerGlobalScope" in globalThis) {
    onEndWithoutExit(listener);
  }
}

/**
 * Runs `listen` now, and after each call that adds a listener of `event`. The program's own
 * listeners may still write, or keep the thread alive, so the library's must come last.
 */
function keepLast(
  target: object,
  methods: readonly string[],
  event: string,
  listen: () => void,
): void {
  listen();
  for (const method of methods) {
    const add = Reflect.get(target, method);
    Reflect.set(target, method, function (this: unknown, ...args: unknown[]) {
      const result = Reflect.apply(add, this ?? target, args);
      if (args[0] === event) listen();
      return result;
    });
  }
}

/** On Deno, `close()` ends a worker with no exit event, and so does an error in a web Worker. */
function onEndWithoutExit(listener: ExitListener): void {
  const onError = (event: Event): void => {
    const { error, reason = error } = event as ErrorEvent & {
      reason?: unknown;
    };
    if (!event.defaultPrevented) listener({ reason });
  };
  const { addEventListener, close } = globalThis;
  for (const type of ["error", "unhandledrejection"]) {
    keepLast(globalThis, ["addEventListener"], type, () => {
      removeEventListener(type, onError);
      addEventListener(type, onError);
    });
  }
  globalThis.close = () => {
    try {
      listener(undefined);
    } finally {
      close();
    }
  };
}
