/** The roles that the explorer's workers run when `ExplorerWorkers` asks them to. */
import type { Case } from "../case.ts";
import type { ExploreResult } from "../result.ts";
import { runThread } from "./run_thread.ts";
import type { ControlBlock } from "./control_block.ts";
import { allocateBuffers, CaseMemory } from "./case_memory.ts";
import { describeError } from "./describe.ts";
import { searchOrReplay } from "./search.ts";
import { type CaseSource, listCases } from "./load_case.ts";
import type { Settings } from "./settings.ts";
import { Executor } from "./executor.ts";

/** What is known of a case before its first schedule. */
export interface CaseLayout {
  readonly threads: readonly string[];
  readonly buffers: readonly SharedArrayBuffer[];
}

/** What all the workers of one exploration share. */
export interface Exploration extends CaseLayout {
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

function layoutOf(definition: Case): CaseLayout {
  const threads = Object.keys(definition.threads);
  try {
    return { threads, buffers: allocateBuffers(() => definition.setup()) };
  } catch (error) {
    throw new Error(`setup threw ${describeError(error)}`);
  }
}

async function runCaseThread(
  definition: Case,
  { control, buffers, thread }: Exploration & { thread: number },
): Promise<void> {
  const memory = new CaseMemory(control, buffers);
  await runThread(control, memory, definition, thread);
}

function search(
  definition: Case,
  { control, buffers, settings }: Exploration & { settings: Settings },
): ExploreResult {
  const memory = new CaseMemory(control, buffers);
  const executor = new Executor(control, memory, definition);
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
  load(source: CaseSource): Promise<RoleResult<void>>;
  runThread(input: Exploration & { thread: number }): Promise<RoleResult<void>>;
  search(
    input: Exploration & { settings: Settings },
  ): Promise<RoleResult<ExploreResult>>;
};

/** The roles of a worker that finds its cases with `load`. */
export function explorerRoles(
  load: (source: CaseSource) => Promise<Case>,
): ExplorerRoles {
  return {
    list: catchingErrors(listCases),
    layout: catchingErrors(async (source) => layoutOf(await load(source))),
    load: catchingErrors(async (source) => void await load(source)),
    runThread: catchingErrors(async (input) =>
      runCaseThread(await load(input.source), input)
    ),
    search: catchingErrors(async (input) =>
      search(await load(input.source), input)
    ),
  };
}
