/** What the explorer's workers can be asked to do. */
import type { Case } from "../case.ts";
import type { ExploreResult } from "../result.ts";
import { act } from "./run_thread.ts";
import type { Board } from "./control_block.ts";
import { allocateBuffers, CaseMemory } from "./case_memory.ts";
import { describeError } from "./describe.ts";
import { direct } from "./search.ts";
import { listCases, type Source } from "./load_case.ts";
import type { Settings } from "./settings.ts";
import { Stage } from "./executor.ts";

/** What is known of a case before its first schedule. */
export interface Outline {
  readonly threads: readonly string[];
  readonly buffers: readonly SharedArrayBuffer[];
}

/** What all the workers of one exploration share. */
export interface Production extends Outline {
  readonly source: Source;
  readonly board: Board;
}

/** A case that cannot be explored is the caller's mistake, and needs no stack of ours. */
export type Answer<T> = { readonly value: T } | { readonly refusal: string };

function answering<Input, T>(
  role: (input: Input) => Promise<T>,
): (input: Input) => Promise<Answer<T>> {
  return (input) =>
    role(input).then((value) => ({ value }), (error) => ({
      refusal: String(error?.message ?? error),
    }));
}

function outline(definition: Case): Outline {
  const threads = Object.keys(definition.threads);
  try {
    return { threads, buffers: allocateBuffers(() => definition.setup()) };
  } catch (error) {
    throw new Error(`setup threw ${describeError(error)}`);
  }
}

async function play(
  definition: Case,
  { board, buffers, thread }: Production & { thread: number },
): Promise<void> {
  const memory = new CaseMemory(board, buffers);
  await act(board, memory, definition, thread);
}

function search(
  definition: Case,
  { board, buffers, settings }: Production & { settings: Settings },
): ExploreResult {
  const memory = new CaseMemory(board, buffers);
  const stage = new Stage(board, memory, definition);
  try {
    return direct(stage, settings);
  } finally {
    stage.close();
  }
}

/** What each role takes and gives. */
export type ExplorerRoles = {
  list(url: string): Promise<Answer<string[]>>;
  outline(source: Source): Promise<Answer<Outline>>;
  load(source: Source): Promise<Answer<void>>;
  play(input: Production & { thread: number }): Promise<Answer<void>>;
  search(
    input: Production & { settings: Settings },
  ): Promise<Answer<ExploreResult>>;
};

/** The roles of a worker that finds its cases with `load`. */
export function explorerRoles(
  load: (source: Source) => Promise<Case>,
): ExplorerRoles {
  return {
    list: answering(listCases),
    outline: answering(async (source) => outline(await load(source))),
    load: answering(async (source) => void await load(source)),
    play: answering(async (input) => play(await load(input.source), input)),
    search: answering(async (input) => search(await load(input.source), input)),
  };
}
