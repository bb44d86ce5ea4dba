/** The roles that the explorer's workers run when `ExplorerWorkers` asks them to. */
import { serveRoles } from "../../harness/roles.ts";
import type { Case } from "../case.ts";
import type { ExploreResult } from "../result.ts";
import { runThread } from "./run_thread.ts";
import type { ControlBlock } from "./control_block.ts";
import { noteModuleBuffers } from "./allocations.ts";
import { type CaseLayout, layoutOf } from "./case_layout.ts";
import { CaseMemory } from "./case_memory.ts";
import { intercept, interceptForThreads } from "./intercept/mod.ts";
import { searchOrReplay } from "./search.ts";
import { type CaseSource, listCases, loadCase } from "./load_case.ts";
import type { Settings } from "./settings.ts";
import { Executor } from "./executor.ts";

/** What all the workers of one exploration share. */
export interface Exploration {
  readonly layout: CaseLayout;
  readonly source: CaseSource;
  readonly control: ControlBlock;
}

/** An error is sent as its message alone: a malformed case needs none of the explorer's stack. */
export type RoleResult<T> = { readonly value: T } | { readonly error: string };

function catchingErrors<Input, T>(
  role: (input: Input) => Promise<T>,
): (input: Input) => Promise<RoleResult<T>> {
  return (input) =>
    role(input).then((value) => ({ value }), (error) => ({
      error: String(error?.message ?? error),
    }));
}

async function runCaseThread(
  definition: Case,
  { control, layout, thread }: Exploration & { thread: number },
): Promise<void> {
  const memory = new CaseMemory(control, layout);
  await runThread(control, memory, definition, thread);
}

function search(
  definition: Case,
  { control, layout, settings }: Exploration & { settings: Settings },
): ExploreResult {
  const memory = new CaseMemory(control, layout);
  const executor = new Executor(control, memory, definition, settings);
  try {
    return searchOrReplay(executor, settings);
  } finally {
    executor.close();
  }
}

/** The input and the result of each role. */
export type ExplorerRoles = {
  list(url: string): Promise<RoleResult<string[]>>;
  layout(source: CaseSource): Promise<RoleResult<CaseLayout>>;
  load(
    input: { source: CaseSource; races: boolean; thread: number },
  ): Promise<RoleResult<void>>;
  runThread(input: Exploration & { thread: number }): Promise<RoleResult<void>>;
  search(
    input: Exploration & { settings: Settings },
  ): Promise<RoleResult<ExploreResult>>;
};

/** Makes this thread one of the explorer's workers, which finds its cases with `load` and `list`. */
export function serveExplorer(
  load: (source: CaseSource) => Promise<Case> = loadCase,
  list: (url: string) => Promise<string[]> = listCases,
): void {
  serveRoles(explorerRoles(load, list));
  intercept();
}

function explorerRoles(
  load: typeof loadCase,
  list: typeof listCases,
): ExplorerRoles {
  return {
    list: catchingErrors(list),
    layout: catchingErrors(async (source) => layoutOf(await load(source))),
    load: catchingErrors(async ({ source, races, thread }) => {
      interceptForThreads(thread, races);
      await noteModuleBuffers(() => load(source));
    }),
    runThread: catchingErrors(async (input) =>
      runCaseThread(await load(input.source), input)
    ),
    search: catchingErrors(async (input) =>
      search(await load(input.source), input)
    ),
  };
}
