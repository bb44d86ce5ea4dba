import type { Case } from "../../src/explore/case.ts";
import type { ExploreOptions } from "../../src/explore/result.ts";

/** Bounds of a case that differ from the explorer's defaults. A flag of the command overrides each. */
export type Bounds = Pick<ExploreOptions, "preemptions" | "kills">;

/** One of the cases that come with Quiesce. */
export interface CatalogEntry {
  readonly name: string;
  /** One line, for `--list`. */
  readonly about: string;
  readonly definition: Case;
  readonly bounds: Bounds;
}

export function entry<Shared>(
  name: string,
  about: string,
  definition: Case<Shared>,
  bounds: Bounds = {},
): CatalogEntry {
  return { name, about, definition: definition as Case, bounds };
}
