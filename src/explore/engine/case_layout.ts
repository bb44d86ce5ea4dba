/** What is learnt of a case by running its `setup` once, before its first schedule. */
import type { Case } from "../case.ts";
import {
  type Allocation,
  bufferOf,
  type FirstRun,
  setUpFirst,
} from "./allocations.ts";
import { describeError } from "./describe.ts";
import { type HintRange, hintsOf } from "./races/hints.ts";
import { checkParts, partsOf } from "./shared_data.ts";
import { type NamedRange, nameRanges } from "./word_names.ts";

export interface CaseLayout {
  readonly threads: readonly string[];
  /** A bit for each thread that the explorer may kill. */
  readonly killable: number;
  readonly allocations: readonly Allocation[];
  /** Whether the result of `setup` is plain data, which can be sent to the threads. */
  readonly isPlain: boolean;
  readonly names: readonly NamedRange[];
  readonly hints: readonly HintRange[];
}

function runSetup(definition: Case): FirstRun {
  try {
    return setUpFirst(() => definition.setup());
  } catch (error) {
    throw new Error(`setup threw ${describeError(error)}`);
  }
}

export function layoutOf(definition: Case): CaseLayout {
  const run = runSetup(definition);
  const { shared, allocations } = run;
  const { parts, isPlain } = partsOf(shared);
  checkParts(parts, allocations);
  const threads = Object.keys(definition.threads);
  return {
    threads,
    killable: (definition.killable ?? []).reduce(
      (bits, name) => bits | 1 << threads.indexOf(name),
      0,
    ),
    allocations,
    isPlain,
    names: nameRanges(parts, run),
    hints: hintsOf(definition, shared, allocations.map(bufferOf)),
  };
}
