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
  readonly Worker: new (url: URL) => WorkerLike;
  readonly parentPort: HostPort | null;
}

interface Process {
  readonly execArgv: readonly string[];
  readonly env: { readonly NODE_OPTIONS?: string };
}

/** False on Node alone. */
export const hasWebWorkers: boolean = typeof Worker === "function";

/** Starts the module at `url` in a new thread. */
export function startWorker(url: URL): Thread {
  return adoptWorker(
    hasWebWorkers
      ? new Worker(url, { type: "module" })
      : new (workerThreads().Worker)(entryOnNode(url)),
  );
}

/**
 * A worker of Node inherits the flags of its process, and with `--input-type` refuses to start from
 * a file. It may still import one, which leaves every other flag as it is.
 */
function entryOnNode(url: URL): URL {
  const { execArgv, env } = builtin<Process>("node:process")!;
  if (!/--input[-_]type/.test(`${execArgv} ${env.NODE_OPTIONS}`)) return url;
  const source = `import ${JSON.stringify(url.href)};`;
  return new URL(`data:text/javascript,${encodeURIComponent(source)}`);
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

/** Under Jest, the errors that Node makes are of another realm. */
function asError(thrown: unknown): Error {
  const isError = thrown instanceof Error ||
    Object.prototype.toString.call(thrown) === "[object Error]";
  return isError ? thrown as Error : new Error(String(thrown));
}
