import type { Mutant } from "./mutant.ts";

export const OVERWRITE_MUTANTS: readonly Mutant[] = [];
