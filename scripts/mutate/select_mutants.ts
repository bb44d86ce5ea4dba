import type { Mutant } from "./mutant.ts";

export const SELECT_MUTANTS: readonly Mutant[] = [];
