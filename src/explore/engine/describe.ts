/** Formats values, calls and errors for messages and traces. */
import { inspect } from "node:util";
import type { Call } from "../history.ts";

const MAX_MESSAGE = 2_000;

export function describeValue(value: unknown): string {
  return inspect(value, { breakLength: Infinity, compact: true });
}

export function describeCall({ name, input, output, error }: Call): string {
  const call = `${name}(${input === undefined ? "" : describeValue(input)})`;
  if (error !== undefined) return `${call} threw ${error}`;
  return `${call} returned${
    output === undefined ? "" : ` ${describeValue(output)}`
  }`;
}

export function describeError(error: unknown): string {
  const text = error instanceof Error
    ? `${error.name}: ${error.message}`
    : describeValue(error);
  return text.trim().slice(0, MAX_MESSAGE);
}
