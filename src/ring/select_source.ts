/** How `select` reaches into a queue or a reader, of this copy of the library or of another. */
import { LAYOUT_VERSION } from "../memory/region.ts";
import type { PayloadType } from "../payload/types.ts";
import type { Selectors } from "../wait/selectors.ts";
import type { Source } from "./source.ts";

const SELECT_SOURCE = Symbol.for(`quiesce.selectSource.${LAYOUT_VERSION}`);

/** One attachment, as a source of `select`. */
export interface SelectSource {
  readonly source: Source<PayloadType>;
  readonly selectors: Selectors;
  /** When a select last tried it, counted in this thread's tries. */
  triedAt: number;
  /** The index under which a select last gave one of its values. */
  givenAs: number;
}

/** Lets `select` take `attachment`. */
export function makeSelectable(
  attachment: object,
  source: Source<PayloadType>,
  selectors: Selectors,
): void {
  const value: SelectSource = { source, selectors, triedAt: 0, givenAs: -1 };
  Object.defineProperty(attachment, SELECT_SOURCE, { value });
}

/** The source behind `value`, if it is a queue or a reader. */
export function selectSourceOf(value: unknown): SelectSource | undefined {
  return (value as Record<symbol, SelectSource> | undefined)?.[SELECT_SOURCE];
}
