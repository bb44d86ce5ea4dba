/**
 * The console, and the link to the worker's parent, which is the explorer. What a thread logs or
 * posts goes into the trace: it would otherwise come once for each schedule.
 */
import { EventEmitter } from "node:events";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { platform } from "../platform.ts";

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

const parentPort = new ParentPort();

/** Before a schedule. Those that a module added as it loaded are no sign that a thread waits. */
export function forgetListeners(): void {
  parentPort.onmessage = null;
  parentPort.removeAllListeners();
}

/** Whether the thread has asked for messages from its parent. */
export function listensToParent(): boolean {
  return Boolean(parentPort.onmessage) ||
    parentPort.listenerCount("message") > 0;
}

export function interceptOutput(): void {
  for (const [name, real] of Object.entries(console)) {
    if (typeof real !== "function" || name === "Console") continue;
    Reflect.set(
      console,
      name,
      (...values: unknown[]) =>
        platform?.output
          ? platform.output("logs", values)
          : real.apply(console, values),
    );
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
    close: { value: () => {}, writable: true },
    addEventListener: { value: addEventListener, writable: true },
    onmessage: {
      get: () => parentPort.onmessage,
      set: (listener) => parentPort.onmessage = listener,
    },
  });
}
