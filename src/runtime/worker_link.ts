/** Workers and their messages, in one shape on every runtime. */
import type * as NodeThreads from "node:worker_threads";

/** One end of the channel between a worker and the thread that started it. */
export interface Link {
  post(message: unknown, transfer?: readonly object[]): void;
  onMessage(listener: (message: unknown) => void): void;
}

/** The starting thread's end. */
export interface WorkerLink extends Link {
  /** Hears of an error that the worker did not catch. */
  onError(listener: (error: Error) => void): void;
  terminate(): void;
}

interface Port {
  postMessage(message: unknown, transfer: never): void;
  on?(type: string, listener: (message: unknown) => void): unknown;
  addEventListener?(type: string, listener: (event: never) => void): void;
}

/** Only Node lacks the web's `Worker`. No import, so that bundlers see none. */
function nodeThreads(): typeof NodeThreads | undefined {
  if (typeof Worker === "function") return undefined;
  const host = globalThis as unknown as {
    process: { getBuiltinModule(name: string): typeof NodeThreads };
  };
  return host.process.getBuiltinModule("node:worker_threads");
}

function linkTo(port: Port): Link {
  return {
    post: (message, transfer = []) =>
      port.postMessage(message, transfer as never),
    onMessage(listener) {
      if (nodeThreads()) port.on!("message", listener);
      else {port.addEventListener!("message", (event: MessageEvent) =>
          listener(event.data));}
    },
  };
}

/** Starts the module `entry` as a worker. */
export function startWorker(entry: URL): WorkerLink {
  const threads = nodeThreads();
  if (threads !== undefined) {
    const worker = new threads.Worker(entry);
    return {
      ...linkTo(worker),
      onError: (listener) => void worker.on("error", listener),
      terminate: () => void worker.terminate(),
    };
  }
  const worker = new Worker(entry.href, { type: "module" });
  return {
    ...linkTo(worker),
    onError: (listener) =>
      worker.addEventListener("error", (event) => {
        event.preventDefault();
        listener(new Error(event.message));
      }),
    terminate: () => worker.terminate(),
  };
}

/** In a worker: its end of the channel. */
export function parentLink(): Link {
  return linkTo((nodeThreads()?.parentPort ?? globalThis) as unknown as Port);
}
