import { AREA_MUTANTS } from "./area_mutants.ts";
import { ENDING_MUTANTS } from "./ending_mutants.ts";
import { FORCE_PUSH_MUTANTS } from "./force_push_mutants.ts";
import { GATE_MUTANTS } from "./gate_mutants.ts";
import { HEAP_MUTANTS } from "./heap_mutants.ts";
import type { Mutant } from "./mutant.ts";
import { ONE_TO_ONE_MUTANTS } from "./one_to_one_mutants.ts";
import { OVERWRITE_MUTANTS } from "./overwrite_mutants.ts";
import { QUEUE_MUTANTS } from "./queue_mutants.ts";
import { RACE_MUTANTS } from "./race_mutants.ts";
import { REPAIR_MUTANTS } from "./repair_mutants.ts";
import { SELECT_MUTANTS } from "./select_mutants.ts";
import { STORE_MUTANTS } from "./store_mutants.ts";
import { YOUNG_MUTANTS } from "./young_mutants.ts";

export const MUTANTS: readonly Mutant[] = [
  ...QUEUE_MUTANTS,
  ...GATE_MUTANTS,
  ...AREA_MUTANTS,
  ...HEAP_MUTANTS,
  ...YOUNG_MUTANTS,
  ...REPAIR_MUTANTS,
  ...ENDING_MUTANTS,
  ...RACE_MUTANTS,
  ...STORE_MUTANTS,
  ...ONE_TO_ONE_MUTANTS,
  ...FORCE_PUSH_MUTANTS,
  ...OVERWRITE_MUTANTS,
  ...SELECT_MUTANTS,
];
