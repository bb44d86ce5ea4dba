import type { Mutant } from "./mutant.ts";

export const FORCE_PUSH_MUTANTS: readonly Mutant[] = [];
