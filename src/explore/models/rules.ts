/** What the built-in models share: one rule for each name that a call may be recorded under. */
import { isDeepStrictEqual } from "node:util";
import type { Call, Model } from "../history.ts";

/** Returns the state after `call`, or nothing if it cannot have had its outcome. */
export type Rule<State> = (
  state: State,
  call: Call,
  overlapping: readonly Call[],
) => State | false | undefined;

/** Builds a model from rules. A call that timed out is always allowed, and changes nothing. */
export function modelOf<State>(
  kind: string,
  initial: State,
  rules: Readonly<Record<string, Rule<State>>>,
  possibleOutputs: Model<State>["possibleOutputs"],
): Model<State> {
  return {
    initial,
    possibleOutputs,
    apply(state, call, overlapping) {
      if (!Object.hasOwn(rules, call.name)) {
        const names = Object.keys(rules).join(", ");
        throw new TypeError(
          `the ${kind} model knows the calls ${names}, received "${call.name}"`,
        );
      }
      if (call.error === "TimeoutError") return state;
      return rules[call.name](state, call, overlapping) || undefined;
    },
  };
}

export function checkCapacity(kind: string, capacity: number): void {
  if (Number.isInteger(capacity) && capacity >= 1) return;
  throw new RangeError(
    `Cannot make the ${kind} model: capacity must be a whole number, 1 or more, received ${capacity}`,
  );
}

/** Whether `list` holds `values`, starting at the index `at`. */
export function matchesAt(
  values: readonly unknown[],
  list: readonly unknown[],
  at: number,
): boolean {
  return isDeepStrictEqual(values, list.slice(at, at + values.length));
}

export function anyNamed(calls: readonly Call[], names: RegExp): boolean {
  return calls.some((call) => names.test(call.name));
}

/** The values that a push or a write, single or batched, was given. */
export function offeredBy({ name, input }: Call): readonly unknown[] {
  return name.endsWith("Many") ? input as unknown[] : [input];
}

/** The values that a push or a write added. */
export function acceptedBy(call: Call): readonly unknown[] {
  const offered = offeredBy(call);
  return call.name.startsWith("try")
    ? offered.slice(0, Number(call.output))
    : offered;
}

/** What a push or a write may return if it adds anything. */
export function outputsOfAdding(call: Call): readonly unknown[] {
  if (!call.name.startsWith("try")) return [undefined];
  if (!call.name.endsWith("Many")) return [true];
  return offeredBy(call).map((_, index) => index + 1);
}

/** What a pop or a read may return if it takes from the start of `values`. */
export function outputsOfTaking(
  { name }: Call,
  values: readonly unknown[],
): readonly unknown[] {
  if (!name.endsWith("Many")) return values.slice(0, 1);
  return values.map((_, index) => values.slice(0, index + 1));
}

/** The values that a pop or a read, single or batched, returned. */
export function takenBy({ name, output }: Call): readonly unknown[] {
  if (name.endsWith("Many")) return output as unknown[];
  return output === undefined ? [] : [output];
}
