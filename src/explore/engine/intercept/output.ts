/**
 * The console, and the link to the worker's parent, which is the explorer. What a thread logs or
 * posts goes into the trace: it would otherwise come once for each schedule.
 */
import { EventEmitter } from "node:events";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { platform } from "../platform.ts";

const CONSOLE_METHODS = ["log", "info", "warn", "error", "debug"] as const;

function postMessage(message: unknown): void {
  platform?.output?.("posts", [message]);
}

/** A port to a parent that takes every message, and sends none. */
class ParentPort extends EventEmitter {
  onmessage: unknown = null;
  readonly postMessage = postMessage;
  readonly addEventListener = this.on.bind(this);
  readonly removeEventListener = this.off.bind(this);
  start(): void {}
  close(): void {}
  ref(): void {}
  unref(): void {}
}

// A thread that listens does so again in each schedule.
const parentPort = new ParentPort().setMaxListeners(0);

/** Whether the code of the case has asked for messages from its parent. */
export function listensToParent(): boolean {
  return Boolean(parentPort.onmessage) ||
    parentPort.listenerCount("message") > 0;
}

export function interceptOutput(): void {
  for (const name of CONSOLE_METHODS) {
    const real = console[name].bind(console);
    console[name] = (...values) =>
      platform?.output ? platform.output("logs", values) : real(...values);
  }
  replaceExports("node:worker_threads", { parentPort });
  if ("postMessage" in globalThis) interceptWorkerScope();
}

function interceptWorkerScope(): void {
  const listen = globalThis.addEventListener.bind(globalThis);
  const addEventListener: typeof listen = (
    ...args: Parameters<typeof listen>
  ) =>
    args[0] === "message"
      ? void parentPort.on("message", () => {})
      : listen(...args);
  Object.defineProperties(globalThis, {
    postMessage: { value: postMessage },
    addEventListener: { value: addEventListener, writable: true },
    onmessage: {
      get: () => parentPort.onmessage,
      set: (listener) => parentPort.onmessage = listener,
    },
  });
}
