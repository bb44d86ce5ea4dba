/** A worker that runs one task, under the library's `watch`, until it is killed. */
import { Worker as ThreadWorker } from "node:worker_threads";
import { type Watch, watch } from "../../mod.ts";
import { createBarrier } from "../../src/harness/barrier.ts";
import type { Reply, RoleRequest } from "../../src/harness/roles.ts";
import { adoptWorker, hasWebWorkers } from "../../src/runtime/worker.ts";
import type { Thread } from "../../src/runtime/worker.ts";
import { mustHold, Violation } from "../oracles/violation.ts";
import type { WatchedThread } from "./scenario.ts";
import { createTexts, readText } from "./shared_text.ts";
import type { Task, TaskResult } from "./worker_context.ts";

export class WatchedWorker implements WatchedThread {
  readonly #thread: Thread;
  readonly #watch: Watch;
  readonly #task: Task;
  readonly #failure = createTexts(1);
  readonly #loaded = Promise.withResolvers<void>();

  /** The library learns of the end of each kind of worker in another way, so both can be had. */
  constructor(
    entry: URL,
    task: Task,
    prefersWebWorker: boolean,
    onFailure: (error: Error) => void,
  ) {
    const worker = prefersWebWorker && hasWebWorkers
      ? new Worker(entry, { type: "module" })
      : new ThreadWorker(entry);
    this.#watch = watch(worker);
    this.#thread = adoptWorker(worker);
    this.#task = task;
    this.#thread.onError(onFailure);
    this.#thread.onMessage((message) => {
      const reply = message as Reply;
      if ("error" in reply) return onFailure(new Error(reply.error));
      if (reply.output === "ready") return this.#loaded.resolve();
      const result = reply.output as TaskResult;
      const failure = "failure" in result ? result.failure : "it returned";
      onFailure(new Violation(`${task.name}: ${failure}`));
    });
  }

  get loaded(): Promise<void> {
    return this.#loaded.promise;
  }

  start(): void {
    const watched = { handle: this.#watch.handle, failure: this.#failure };
    const request: RoleRequest = {
      role: "runTask",
      input: { ...this.#task, watched } satisfies Task,
      index: 0,
      count: 1,
      barrier: createBarrier(),
    };
    this.#thread.post(request);
  }

  kill(): Promise<void> {
    return this.#watch.terminate();
  }

  checkNoFailure(): void {
    const failure = readText(this.#failure, 0);
    mustHold(failure === "", `${this.#task.name}: ${failure}`);
  }
}
