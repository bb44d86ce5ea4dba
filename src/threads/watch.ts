import { checkInteger, refusal } from "../memory/checks.ts";
import { warnOnce } from "../memory/warnings.ts";
import { startTimer } from "../runtime/clock.ts";
import {
  LONGEST_RUN_ON_MS,
  obeyTerminationWord,
  terminationWordOf,
} from "../runtime/termination.ts";
import { makeUpThreadId, takeThreadId } from "../runtime/this_thread.ts";
import type { WorkerLike } from "../runtime/worker.ts";
import { isWorker, onWorkerEnd, runsOn } from "../runtime/worker_end.ts";
import { threadIdOfWorker, type WorkerEnd } from "../runtime/worker_end.ts";
import { countWatches, type Ending, killed } from "./open_primitives.ts";
import { openPrimitives, recoverAll } from "./open_primitives.ts";
import { checkHandle } from "../memory/handle_checks.ts";

/** Plain data that tells a worker under which id it is watched. */
export interface WatchHandle {
  /** Always `"Watch"`. */
  readonly kind: "Watch";
  /** The runtime's id for the worker, or else one that stands in for it. */
  readonly threadId: number;
  /** Tells the worker to stop, where the runtime would let it run on. */
  readonly word: Int32Array;
}

/** A worker that is being watched. Disposing this stops the watching, and leaves the worker running. */
export interface Watch extends Disposable {
  /** Send this to a web Worker of Deno or of a browser, for {@linkcode watchedAs}. */
  readonly handle: WatchHandle;
  /**
   * Terminates the worker, unless it has ended, and resolves once it can take, write and hold
   * nothing more.
   */
  terminate(): Promise<void>;
}

/** The grace is counted in these, so that it is not used up while the whole process is suspended. */
const TICK_MS = 5;
const HEAD_START_MS = 25;

/**
 * Cleans up after `worker` if it is killed or runs out of memory, so that it holds no other thread
 * up. That covers every primitive that this thread then has open, wherever in a call the worker
 * was. A worker that ends by itself needs no watching.
 *
 * The cleanup runs in this thread's event loop, so wait for it with the async forms. Web Workers of
 * Deno and of browsers must call {@linkcode watchedAs}.
 *
 * ```ts ignore
 * const watched = watch(new Worker(url, { workerData: queue.handle }));
 * await watched.terminate(); // the queue goes on
 * ```
 */
export function watch(worker: WorkerLike): Watch {
  if (!isWorker(worker)) {
    throw new TypeError(refusal("call watch", "it takes a Worker", worker));
  }
  return new WorkerWatch(worker);
}

/**
 * Tells a web Worker of Deno or of a browser, which has no thread id, who it is. Call it in the
 * worker, with {@linkcode Watch.handle}, before any primitive is used there. Elsewhere it does no harm.
 */
export function watchedAs(handle: WatchHandle): void {
  const action = "call watchedAs";
  checkHandle(action, "Watch", handle, "word");
  const id = checkInteger(action, "threadId", handle.threadId, 1, 2 ** 31 - 2);
  if (!takeThreadId(id)) {
    throw new Error(
      `Cannot ${action}: this thread has used a primitive already, under another id; call it first`,
    );
  }
  obeyTerminationWord(handle.word, id);
}

class WorkerWatch implements Watch {
  readonly #worker: WorkerLike;
  readonly #handle: WatchHandle;
  readonly #recovered = Promise.withResolvers<void>();
  /** Whether the worker can know its id. */
  #isIdentified: boolean;
  #stopListening: (() => void) | undefined;
  #isTerminating = false;
  #hasEnded = false;

  constructor(worker: WorkerLike) {
    const runtimeId = threadIdOfWorker(worker);
    const threadId = runtimeId ?? makeUpThreadId();
    const word = (runtimeId !== undefined && terminationWordOf(runtimeId)) ||
      new Int32Array(new SharedArrayBuffer(4));
    this.#worker = worker;
    this.#handle = Object.freeze({ kind: "Watch", threadId, word });
    this.#isIdentified = runtimeId !== undefined;
    if (threadId > 0) {
      this.#listen();
      return;
    }
    warnOnce(
      "watch() was given a worker that has ended, and cannot clean up after it. Call it right after new Worker().",
    );
    this.#hasEnded = true;
    this.#recovered.resolve();
  }

  get handle(): WatchHandle {
    this.#isIdentified = true;
    return this.#handle;
  }

  terminate(): Promise<void> {
    if (!this.#hasEnded) {
      this.#isTerminating = true;
      this.#listen();
      if (runsOn(this.#worker)) this.#stopAndTerminate();
      else this.#worker.terminate();
    }
    return this.#recovered.promise;
  }

  [Symbol.dispose](): void {
    if (!this.#isTerminating && !this.#hasEnded) this.#unlisten();
  }

  /** Deno frees the thread of a busy worker only if that stops before it is terminated. */
  #stopAndTerminate(): void {
    const terminate = (): void => {
      cancel();
      this.#worker.terminate();
    };
    const cancel = startTimer(terminate, HEAD_START_MS);
    this.#recovered.promise.then(terminate, terminate);
    this.#onEnd({ isCertain: false, error: undefined });
  }

  #listen(): void {
    if (this.#stopListening !== undefined) return;
    this.#stopListening = onWorkerEnd(this.#worker, this.#onEnd);
    countWatches(1);
  }

  #unlisten(): void {
    if (this.#stopListening === undefined) return;
    this.#stopListening();
    this.#stopListening = undefined;
    countWatches(-1);
  }

  readonly #onEnd = ({ isCertain, error }: WorkerEnd): void => {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    if (!this.#isIdentified) {
      warnOnce(
        "a watched worker has no thread id on this runtime, so nothing that it held is released. Send it the watch's handle, and call watchedAs(handle) there.",
      );
    }
    const { threadId, word } = this.#handle;
    if (!isCertain) Atomics.store(word, 0, threadId);
    const { resolve, reject } = this.#recovered;
    recoverFrom(killed(threadId, error), isCertain)
      .finally(() => this.#unlisten())
      .then(resolve, reject);
  };
}

/** Runs without a break if the death is certain, so the worker's other exit listeners come after it. */
async function recoverFrom(ending: Ending, isCertain: boolean): Promise<void> {
  const { threadId } = ending;
  const primitives = openPrimitives();
  if (!isCertain) {
    for (const primitive of primitives) primitive.interrupt(threadId);
    for (let waitedMs = 0; waitedMs < LONGEST_RUN_ON_MS; waitedMs += TICK_MS) {
      const isOver = openPrimitives()
        .every((primitive) => primitive.graceMsOf(threadId) <= waitedMs);
      if (isOver) break;
      await new Promise<void>((resolve) => startTimer(resolve, TICK_MS));
    }
  }
  recoverAll(isCertain ? primitives : openPrimitives(), ending);
}
