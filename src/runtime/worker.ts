/** One face for web workers (Deno, Bun, browsers) and Node's worker threads. */
import { builtin } from "./builtin.ts";

/** A web `Worker`, or one from `node:worker_threads`. */
export interface WorkerLike {
  /** Sends the worker a message. */
  postMessage(message: unknown): void;
  /** Asks the runtime to end the worker. */
  terminate(): unknown;
}

/** One end of the link between a worker and its parent. */
export interface Port {
  post(message: unknown, transfer?: readonly unknown[]): void;
  onMessage(listener: (message: unknown) => void): void;
}

/** The parent's end of the link. */
export interface Thread extends Port {
  /** Hears of a worker that failed to load or threw; the parent lives on. */
  onError(listener: (error: Error) => void): void;
  /** Hears that the worker has ended, for any reason. Only Bun and Node tell. */
  onExit(listener: () => void): void;
  /** On Deno this stops neither a spinning worker nor one in `Atomics.wait`. */
  terminate(): void;
}

interface HostEvent {
  readonly data?: unknown;
  readonly message?: string;
  readonly error?: unknown;
  preventDefault(): void;
}

interface HostPort {
  postMessage(message: unknown, transfer?: readonly unknown[]): void;
  on?(type: string, listener: (value: unknown) => void): void;
  addEventListener(type: string, listener: (event: HostEvent) => void): void;
}

interface WorkerThreads {
  readonly Worker: new (
    url: URL,
    options?: { execArgv: string[] },
  ) => WorkerLike;
  readonly parentPort: HostPort | null;
}

/** False on Node alone. */
export const hasWebWorkers: boolean = typeof Worker === "function";

/** Starts the module at `url` in a new thread. */
export function startWorker(url: URL): Thread {
  return adoptWorker(
    hasWebWorkers
      ? new Worker(url, { type: "module" })
      : new (workerThreads().Worker)(url, withoutInputType()),
  );
}

/** A worker of Node inherits the flags of its process, and refuses this one for a file. */
function withoutInputType(): { execArgv: string[] } | undefined {
  const flags = builtin<{ execArgv: string[] }>("node:process")!.execArgv;
  if (!flags.some((flag) => /^--input[-_]type/.test(flag))) return undefined;
  // Flags that are given anew must suit a worker, and those of V8 apply to it anyway.
  const kept =
    /^--(no-)?(experimental-|conditions|import|require|loader|enable-source-maps|warnings)|^-[Cr]$/;
  const execArgv = flags.filter((flag, i) =>
    kept.test(flag) || (!flag.startsWith("-") && kept.test(flags[i - 1]))
  );
  return { execArgv };
}

/** Takes charge of a worker that the caller has just started. */
export function adoptWorker(worker: WorkerLike): Thread {
  const host = worker as unknown as HostPort;
  return {
    ...portOf(host),
    onError(listener) {
      if (host.on) return host.on("error", (error) => listener(asError(error)));
      host.addEventListener("error", (event) => {
        // Deno would otherwise throw it again in the parent.
        event.preventDefault();
        listener(
          asError(event.error ?? event.message ?? "The worker did not load"),
        );
      });
    },
    onExit(listener) {
      if (host.on) host.on("exit", listener);
      else host.addEventListener("close", listener);
    },
    terminate: () => void worker.terminate(),
  };
}

/** The worker's end of the link. */
export function parentPort(): Port {
  const host = "postMessage" in globalThis
    ? globalThis as unknown as HostPort
    : workerThreads().parentPort;
  if (host === null) {
    throw new Error("Cannot reach the parent thread: this is not a worker");
  }
  return portOf(host);
}

function portOf(host: HostPort): Port {
  const postMessage = host.postMessage.bind(host);
  return {
    post: (message, transfer = []) => postMessage(message, transfer),
    onMessage(listener) {
      if (host.on) host.on("message", listener);
      else host.addEventListener("message", (event) => listener(event.data));
    },
  };
}

function workerThreads(): WorkerThreads {
  const threads = builtin<WorkerThreads>("node:worker_threads");
  if (threads === undefined) {
    throw new Error(
      "Cannot use threads: this runtime has neither Worker nor node:worker_threads (Node must be 22.3 or later)",
    );
  }
  return threads;
}

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
