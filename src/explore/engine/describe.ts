/** Formats values, calls, races and errors for messages and traces. */
import { format, inspect } from "node:util";
import type { Call } from "../history.ts";
import type { Step } from "../result.ts";
import { shortSite } from "./call_sites.ts";

const MAX_MESSAGE = 2_000;
const MAX_OUTPUT = 60;

export function describeValue(value: unknown): string {
  return inspect(value, { breakLength: Infinity, compact: true });
}

export function describeCall(
  { name, input, output, error, killed }: Call,
): string {
  const call = `${name}(${input === undefined ? "" : describeValue(input)})`;
  if (killed) return `${call} was cut short by a kill`;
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

export function describeRace(first: Step, second: Step): string {
  const [earlier, later] = [first, second].map((
    { thread, operation, source },
  ) =>
    `the ${operation} by ${thread}${source ? ` at ${shortSite(source)}` : ""}`
  );
  return `data race on ${second.word}: nothing orders ${earlier} and ${later}`;
}

/** A plain access as a step shows it. `method` is empty for one by index. */
export function describeAccess(
  verb: string,
  method: string,
  value: unknown,
): Pick<Step, "operation" | "value"> {
  const isNumber = typeof value === "number" || typeof value === "bigint";
  return {
    operation: method === "" ? verb : `${verb} (${method})`,
    value: isNumber ? `${value}` : undefined,
  };
}

/** What a thread has logged, on one short line. */
export function describeOutput(values: readonly unknown[]): string {
  try {
    return format(...values).replace(/\s+/g, " ").slice(0, MAX_OUTPUT);
  } catch (error) {
    return describeError(error).slice(0, MAX_OUTPUT);
  }
}
