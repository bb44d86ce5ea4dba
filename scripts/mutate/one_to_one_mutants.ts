import type { Mutant } from "./mutant.ts";

export const ONE_TO_ONE_MUTANTS: readonly Mutant[] = [];
