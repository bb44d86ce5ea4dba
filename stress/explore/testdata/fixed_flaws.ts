/** The flawed algorithms, each with its one flaw mended. */
import { FLAW_MAKERS } from "../flawed/flaws.ts";

export const [flaw1, flaw2, flaw3, flaw4, flaw5, flaw6, flaw7] = FLAW_MAKERS
  .map((make) => make(false).definition);
