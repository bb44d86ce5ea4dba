import { refusal } from "../memory/checks.ts";
import { adoptWorker, hasWebWorkers, startWorker } from "../runtime/worker.ts";
import type { Thread, WorkerLike } from "../runtime/worker.ts";
import type { StartMessage, SweeperMessage } from "./messages.ts";

/** One of a pool's workers, as its parent sees it. */
export class SweeperThread {
  readonly index: number;
  /** Settles once the sweeper can be given work. */
  readonly joined: Promise<void>;
  /** Resolves once the worker will not touch the heap again, and has been ended. */
  readonly gone: Promise<void>;
  state: "loading" | "joining" | "serving" | "gone" = "loading";
  readonly #end: (error?: Error) => void;

  /** `onError` hears of a failure after the worker has joined. */
  constructor(
    startMessage: StartMessage,
    createWorker: ((url: URL) => WorkerLike) | undefined,
    onError: (error: Error) => void,
  ) {
    this.index = startMessage.index;
    const thread = spawn(createWorker);
    const joined = Promise.withResolvers<void>();
    const gone = Promise.withResolvers<void>();
    this.joined = joined.promise;
    this.gone = gone.promise;
    // A start that has failed for another reason no longer listens.
    this.joined.catch(() => {});

    this.#end = (cause) => {
      if (this.state === "gone") return;
      if (cause !== undefined && this.state === "serving") {
        onError(
          new Error(`Sweeper ${startMessage.index} failed: ${cause.message}`, {
            cause,
          }),
        );
      } else if (cause !== undefined) joined.reject(startError(cause));
      this.state = "gone";
      thread.terminate();
      gone.resolve();
    };
    thread.onError(this.#end);
    thread.onExit(() => this.#end(new Error("its thread has ended")));
    thread.onMessage((message) => {
      const report = message as SweeperMessage | null;
      if (report?.kind === "ready" && this.state === "loading") {
        this.state = "joining";
        thread.post(startMessage);
      } else if (report?.kind === "joined" && this.state === "joining") {
        this.state = "serving";
        joined.resolve();
      } else if (report?.kind === "left") {
        this.#end(report.error === undefined ? undefined : Error(report.error));
      }
    });
  }

  /** Ends a worker that is still loading. The others leave when the pool is stopped. */
  cancel(): void {
    if (this.state === "loading") this.#end();
  }
}

// Never called. Deno finds no worker by its URL, so this is what `deno compile` goes by.
void (() => import("./sweeper_worker.ts"));

function spawn(createWorker: ((url: URL) => WorkerLike) | undefined): Thread {
  if (createWorker === undefined && hasWebWorkers) {
    // Bundlers follow only this very form.
    return adoptWorker(
      new Worker(new URL("./sweeper_worker.ts", import.meta.url), {
        type: "module",
      }),
    );
  }
  const url = new URL("./sweeper_worker.ts", import.meta.url);
  if (createWorker === undefined) return startWorker(url);
  const worker = createWorker(url);
  if (typeof worker?.postMessage === "function") return adoptWorker(worker);
  const rule = "createWorker must return a Worker";
  throw new TypeError(refusal("start the sweepers", rule, worker));
}

function startError(cause: Error): Error {
  return new Error(
    `Cannot start the sweepers: a worker did not load (${cause.message}). If files have been moved or bundled, use the option createWorker`,
    { cause },
  );
}
