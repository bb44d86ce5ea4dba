/** The explorer's workers, kept warm from one case to the next: a director, and one for each thread. */
import { type Assignment, WorkerGroup } from "../harness/worker_group.ts";
import { createBoard, SCHEDULE } from "./engine/control_block.ts";
import type { Source } from "./engine/load_case.ts";
import type { Answer, ExplorerRoles, Outline } from "./engine/worker_roles.ts";
import type { Settings } from "./engine/settings.ts";
import { watch } from "./engine/watchdog.ts";
import type { ExploreResult } from "./result.ts";

/** The case, or its module, is not one that can be explored. */
export class CaseError extends Error {}

export class Troupe {
  closed = false;
  readonly #entry: URL;
  #workers: Promise<WorkerGroup<ExplorerRoles>>[] = [];

  /** `entry` is a worker script that serves `explorerRoles`. */
  constructor(entry: URL) {
    this.#entry = entry;
  }

  /** The names of the cases that the module at `url` exports. */
  list(url: string): Promise<string[]> {
    return this.#ask(0, { role: "list", input: url });
  }

  /** `onProgress` hears how many schedules have run. */
  async explore(
    source: Source,
    settings: Settings,
    onProgress?: (schedules: number) => void,
  ): Promise<ExploreResult> {
    const outline = await this.#ask<Outline>(0, {
      role: "outline",
      input: source,
    });
    // A worker that is still loading would use up the budget, and look like a thread that hangs.
    await Promise.all(
      outline.threads.map((_, thread) =>
        this.#ask(1 + thread, { role: "load", input: source })
      ),
    );
    const board = createBoard();
    const production = { ...outline, source, board };
    const finished = Promise.all([
      this.#ask<ExploreResult>(0, {
        role: "search",
        input: { ...production, settings },
      }),
      ...outline.threads.map((_, thread) =>
        this.#ask(1 + thread, {
          role: "play",
          input: { ...production, thread },
        })
      ),
    ]);
    const watchdog = watch(board, outline.threads, settings, onProgress);
    let reusable = false;
    try {
      return await Promise.race([
        finished.then(([result]) => (reusable = true, result)),
        watchdog.stalled.then((reason): ExploreResult => ({
          verdict: "inconclusive",
          strategy: settings.replay ? "replay" : settings.strategy,
          preemptions: settings.preemptions,
          schedules: board.header[SCHEDULE],
          reason,
        })),
      ]);
    } finally {
      watchdog.stop();
      if (!reusable) this.#dismiss();
    }
  }

  close(): void {
    this.closed = true;
    this.#dismiss();
  }

  #dismiss(): void {
    for (const worker of this.#workers) {
      worker.then((group) => group.close(), () => {});
    }
    this.#workers = [];
  }

  async #ask<T>(worker: number, order: Assignment<ExplorerRoles>): Promise<T> {
    const group = await (this.#workers[worker] ??= WorkerGroup.start(
      this.#entry,
      1,
    ));
    const answer = await group.launch([order])[0] as Answer<T>;
    if ("value" in answer) return answer.value;
    throw new CaseError(`Cannot explore: ${answer.refusal}`);
  }
}
