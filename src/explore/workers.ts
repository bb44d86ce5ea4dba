/**
 * The explorer's workers, which are reused from one case to the next. Worker 0 is the controller,
 * which runs the search. Worker `1 + t` runs thread `t` of the case.
 */
import { type Assignment, WorkerGroup } from "../harness/worker_group.ts";
import { createControlBlock, SCHEDULE } from "./engine/control_block.ts";
import type { CaseSource } from "./engine/load_case.ts";
import { bufferOf } from "./engine/allocations.ts";
import type { CaseLayout } from "./engine/case_layout.ts";
import { shadowWordsFor } from "./engine/races/shadow_memory.ts";
import type { ExplorerRoles, RoleResult } from "./engine/worker_roles.ts";
import type { Settings } from "./engine/settings.ts";
import { watch } from "./engine/watchdog.ts";
import type { ExploreResult } from "./result.ts";

/** The case, or its module, is not one that can be explored. */
export class CaseError extends Error {}

export class ExplorerWorkers {
  closed = false;
  readonly #entry: URL;
  #workers: Promise<WorkerGroup<ExplorerRoles>>[] = [];
  /** The module and the option `races` that the workers have loaded, which neither can undo. */
  #loaded: string | undefined;

  /** `entry` is a worker script that calls `serveExplorer`. */
  constructor(entry: URL) {
    this.#entry = entry;
  }

  /** The names of the cases that the module at `url` exports. */
  list(url: string): Promise<string[]> {
    return this.#runRole(0, { role: "list", input: url });
  }

  /** `onProgress` is called now and then with the number of schedules run so far. */
  async explore(
    source: CaseSource,
    settings: Settings,
    onProgress?: (schedules: number) => void,
  ): Promise<ExploreResult> {
    const { races } = settings;
    const wanted = `${races} ${source.url}`;
    if ((this.#loaded ?? wanted) !== wanted) this.#stopWorkers();
    this.#loaded = wanted;
    const layout = await this.#runRole<CaseLayout>(0, {
      role: "layout",
      input: source,
    });
    // A worker that is still loading would use up the budget, and look like a thread that hangs.
    await Promise.all(
      layout.threads.map((_, thread) =>
        this.#runRole(1 + thread, {
          role: "load",
          input: { source, races, thread },
        })
      ),
    );
    const control = createControlBlock(
      races ? shadowWordsFor(layout.allocations.map(bufferOf)) : 0,
    );
    const exploration = { layout, source, control };
    const finished = Promise.all([
      this.#runRole<ExploreResult>(0, {
        role: "search",
        input: { ...exploration, settings },
      }),
      ...layout.threads.map((_, thread) =>
        this.#runRole(1 + thread, {
          role: "runThread",
          input: { ...exploration, thread },
        })
      ),
    ]);
    const watchdog = watch(control, layout.threads, settings, onProgress);
    let reusable = false;
    try {
      return await Promise.race([
        finished.then(([result]) => {
          // What the explorer could not follow may still be pending in a worker.
          reusable = result.verdict !== "inconclusive";
          return result;
        }),
        watchdog.stalled.then((reason): ExploreResult => ({
          verdict: "inconclusive",
          strategy: settings.replay ? "replay" : settings.strategy,
          preemptions: settings.preemptions,
          schedules: control.header[SCHEDULE],
          ...(races && { races, staleReads: settings.staleReads }),
          ...(layout.killable !== 0 && { kills: settings.kills }),
          reason,
        })),
      ]);
    } finally {
      watchdog.stop();
      if (!reusable) this.#stopWorkers();
    }
  }

  close(): void {
    this.closed = true;
    this.#stopWorkers();
  }

  #stopWorkers(): void {
    for (const worker of this.#workers) {
      worker.then((group) => group.close(), () => {});
    }
    this.#workers = [];
  }

  async #runRole<T>(
    worker: number,
    assignment: Assignment<ExplorerRoles>,
  ): Promise<T> {
    const group = await (this.#workers[worker] ??= WorkerGroup.start(
      this.#entry,
      1,
    ));
    const result = await group.launch([assignment])[0] as RoleResult<T>;
    if ("value" in result) return result.value;
    throw new CaseError(`Cannot explore: ${result.error}`);
  }
}
