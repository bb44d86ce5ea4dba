/** How an oracle says that the library broke a guarantee. */
import { describeError } from "../../src/harness/describe_error.ts";

export class Violation extends Error {
  override readonly name = "Violation";
}

/** Throws a {@linkcode Violation} unless `holds`. */
export function mustHold(
  holds: boolean,
  otherwise: string | (() => string),
): asserts holds {
  if (holds) return;
  throw new Violation(typeof otherwise === "string" ? otherwise : otherwise());
}

/** Returns the message of a violation, and the stack too of any other error. */
export function describeFailure(error: unknown): string {
  return error instanceof Violation ? error.message : describeError(error);
}

const MAX_LISTED = 8;

/** The first few of `items`, and how many more there are. */
export function listSome(items: readonly unknown[]): string {
  const more = items.length - MAX_LISTED;
  return items.slice(0, MAX_LISTED).join(", ") +
    (more > 0 ? ` and ${more} more` : "");
}
