/** How many rounds a run takes. */
import type { Machine } from "../../src/harness/results/machine.ts";
import { LOOKS } from "../compare/stopping.ts";

/** When a run ends. */
export interface RoundLimits {
  readonly rounds: number;
  /** The looks: the rounds after which it may stop early, in rising order. */
  readonly looks: readonly number[];
  /** It stops at a look if the next one would come later than this. */
  readonly budgetMs: number;
  /** Asked at each look: whether the rotation with this number needs no more rounds. */
  isDone?(rotation: number): boolean;
}

/** The flags that bear on it. */
export interface RoundFlags {
  readonly processes?: number;
  readonly quick: boolean;
  readonly peers: boolean;
}

const MINUTE_MS = 60_000;
const LONGEST_RUN_MS = 10 * MINUTE_MS;
const LONGEST_PAIR_MS = 36_000;

/** For a run of this checkout alone. Three processes are the fewest that give a verdict. */
export function limitsFor(
  { usableCores }: Machine,
  { processes, quick, peers }: RoundFlags,
): RoundLimits {
  if (processes !== undefined || quick) return exactly(processes ?? 1);
  const budgetMs = usableCores > 4
    ? LONGEST_RUN_MS
    : MINUTE_MS * (peers ? 5 : 3);
  return { rounds: 5, looks: [3, 4], budgetMs };
}

/** For `--against`, with this many points on each side. */
export function limitsAgainst(
  points: number,
  { processes, quick }: RoundFlags,
): RoundLimits {
  if (processes !== undefined || quick) return exactly(processes ?? LOOKS[0]);
  const budgetMs = Math.min(points * LONGEST_PAIR_MS, LONGEST_RUN_MS);
  return { rounds: LOOKS.at(-1)!, looks: LOOKS, budgetMs };
}

function exactly(rounds: number): RoundLimits {
  return { rounds, looks: [], budgetMs: Infinity };
}
