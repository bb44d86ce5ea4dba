/** The flawed algorithms, each with its one flaw fixed. */
import { FLAW_BUILDERS } from "../flawed/flaws.ts";

export const [flaw1, flaw2, flaw3, flaw4, flaw5, flaw6, flaw7] = FLAW_BUILDERS
  .map((make) => make(false).definition);
