/** What the explorer's workers can be asked to do. */
import type { ExploreResult } from "../result.ts";
import { act } from "./actor.ts";
import type { Board } from "./board.ts";
import { allocateBuffers, CaseMemory } from "./case_memory.ts";
import { describeError } from "./describe.ts";
import { direct } from "./director.ts";
import { listCases, loadCase, type Source } from "./load.ts";
import type { Settings } from "./settings.ts";
import { Stage } from "./stage.ts";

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

async function outline(source: Source): Promise<Outline> {
  const definition = await loadCase(source);
  const threads = Object.keys(definition.threads);
  try {
    return { threads, buffers: allocateBuffers(() => definition.setup()) };
  } catch (error) {
    throw new Error(`setup threw ${describeError(error)}`);
  }
}

async function play(
  { source, board, buffers, thread }: Production & { thread: number },
): Promise<void> {
  const memory = new CaseMemory(board, buffers);
  await act(board, memory, await loadCase(source), thread);
}

async function search(
  { source, board, buffers, settings }: Production & { settings: Settings },
): Promise<ExploreResult> {
  const memory = new CaseMemory(board, buffers);
  const stage = new Stage(board, memory, await loadCase(source));
  try {
    return direct(stage, settings);
  } finally {
    stage.close();
  }
}

export const ROLES = {
  list: answering(listCases),
  outline: answering(outline),
  load: answering(async (source: Source) => void await loadCase(source)),
  play: answering(play),
  search: answering(search),
};
