/** How `select` reaches into a queue or a reader, of this copy of the library or of another. */
import { LAYOUT_VERSION } from "../memory/region.ts";
import type { PayloadType } from "../payload/types.ts";
import type { Selectors } from "../wait/selectors.ts";
import type { Source } from "./source.ts";

const SELECT_SOURCE = Symbol.for(`quiesce.selectSource.${LAYOUT_VERSION}`);

/** One attachment, as a source of `select`. */
export class SelectSource {
  readonly source: Source<PayloadType>;
  readonly selectors: Selectors;
  /** When a select last tried it, counted in this thread's tries. */
  triedAt = 0;
  /** Its index in that select's list. */
  triedAs = -1;

  constructor(source: Source<PayloadType>, selectors: Selectors) {
    this.source = source;
    this.selectors = selectors;
  }
}

/** Lets `select` take the instances of a class. */
export function makeSelectable<Instance extends object>(
  prototype: Instance,
  sourceOf: (instance: Instance) => SelectSource,
): void {
  Object.defineProperty(prototype, SELECT_SOURCE, { value: sourceOf });
}

/** The source behind `value`, if it is a queue or a reader. */
export function selectSourceOf(value: unknown): SelectSource | undefined {
  type Selectable = { [SELECT_SOURCE]?: (value: unknown) => SelectSource };
  return (value as Selectable | undefined)?.[SELECT_SOURCE]?.(value);
}
