import type { Case } from "../../src/explore/case.ts";

/** One of the cases that come with Quiesce. */
export interface CatalogEntry {
  readonly name: string;
  /** One line, for `--list`. */
  readonly about: string;
  readonly definition: Case;
}

export function entry<Shared>(
  name: string,
  about: string,
  definition: Case<Shared>,
): CatalogEntry {
  return { name, about, definition: definition as Case };
}
