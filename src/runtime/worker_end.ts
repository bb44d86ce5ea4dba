/** How the thread that started a worker learns that it has ended. */
import { builtin } from "./builtin.ts";
import { WORKERS_RUN_ON } from "./termination.ts";
import type { WorkerLike } from "./worker.ts";

/** What is known of a worker's end. */
export interface WorkerEnd {
  /** False if the worker may be running on. */
  readonly isCertain: boolean;
  /** What it threw, or ran out of. */
  readonly error: unknown;
}

type Listener = (value: { code?: string; error?: unknown }) => void;

interface HostWorker extends WorkerLike {
  readonly threadId?: number;
  on?(event: string | symbol, listener: Listener): void;
  prependListener?(event: string, listener: Listener): void;
  off(event: string | symbol, listener: Listener): void;
  addEventListener(event: string, listener: Listener): void;
  removeEventListener(event: string, listener: Listener): void;
}

/** The explorer's workers have this. */
const STOPS_AT_ONCE = Symbol.for("quiesce.stopsAtOnce");

/** Listening to this leaves an error that nobody else handles fatal. */
const errorMonitor = builtin<{ errorMonitor: symbol }>("node:events")
  ?.errorMonitor;

/** Whether `value` looks like a worker of either kind. */
export function isWorker(value: unknown): value is WorkerLike {
  const worker = value as Partial<HostWorker> | undefined;
  return typeof worker?.terminate === "function" &&
    typeof (worker.on ?? worker.addEventListener) === "function";
}

/** The runtime's id for `worker`: negative if it has ended, and undefined if there is none. */
export function threadIdOfWorker(worker: WorkerLike): number | undefined {
  return (worker as HostWorker).threadId;
}

/** Whether `worker` may run on after `terminate()`. */
export function runsOn(worker: WorkerLike): boolean {
  return WORKERS_RUN_ON && !(STOPS_AT_ONCE in worker);
}

/** Calls `listener` when `worker` has ended or been terminated. Returns how to stop listening. */
export function onWorkerEnd(
  worker: WorkerLike,
  listener: (end: WorkerEnd) => void,
): () => void {
  const host = worker as HostWorker;
  return (host.on ? listenToThread : listenToWebWorker)(host, listener);
}

function listenToThread(
  worker: HostWorker,
  listener: (end: WorkerEnd) => void,
): () => void {
  let error: unknown;
  let isCertain = !runsOn(worker);
  const onError: Listener = (thrown) => {
    error = thrown;
    isCertain ||= thrown?.code === "ERR_WORKER_OUT_OF_MEMORY";
  };
  const onExit = (): void => listener({ isCertain, error });
  worker.on!(errorMonitor!, onError);
  // First, so that the program's own listeners find everything working.
  (worker.prependListener ?? worker.on!).call(worker, "exit", onExit);
  return () => {
    worker.off(errorMonitor!, onError);
    worker.off("exit", onExit);
  };
}

function listenToWebWorker(
  worker: HostWorker,
  listener: (end: WorkerEnd) => void,
): () => void {
  const isCertain = !runsOn(worker);
  const onEnd = (): void => listener({ isCertain, error: undefined });
  if (isCertain) {
    worker.addEventListener("close", onEnd);
    return () => worker.removeEventListener("close", onEnd);
  }
  // Deno and browsers have no event for it.
  const { terminate } = worker;
  worker.terminate = () => {
    terminate.call(worker);
    onEnd();
  };
  return () => void (worker.terminate = terminate);
}
