/** Argument checks. Their errors give the action, the rule and the value received. */
import { warnOfUnknownOptions } from "./warnings.ts";

const LONGEST_QUOTE = 40;

/** Names a value for an error message, briefly and without running any of its code. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case "string":
      return JSON.stringify(
        value.length > LONGEST_QUOTE
          ? `${value.slice(0, LONGEST_QUOTE)}…`
          : value,
      );
    case "bigint":
      return `${value}n`;
    case "function":
      return "a function";
    case "object":
      return value === null
        ? "null"
        : `an instance of ${
          Object.getPrototypeOf(value)?.constructor?.name || "Object"
        }`;
    default:
      return Object.is(value, -0) ? "-0" : String(value);
  }
}

/** The kind of a built-in object, such as "SharedArrayBuffer", whichever realm it is from. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** The message for a value that breaks a rule. */
export function refusal(action: string, rule: string, value: unknown): string {
  return `Cannot ${action}: ${rule}, received ${describe(value)}`;
}

/** Returns `value` if it is a whole number from `least` to `most`. */
export function checkInteger(
  action: string,
  name: string,
  value: unknown,
  least: number,
  most: number,
): number {
  const isNumber = typeof value === "number";
  if (isNumber && Number.isInteger(value) && value >= least && value <= most) {
    return value;
  }
  const rule = `${name} must be a whole number from ${least} to ${most}`;
  throw new (isNumber ? RangeError : TypeError)(refusal(action, rule, value));
}

/** Throws unless `value` is an object. */
export function checkObject(
  action: string,
  name: string,
  value: unknown,
): asserts value is object {
  if (typeof value !== "object" || value === null) {
    throw new TypeError(refusal(action, `${name} must be an object`, value));
  }
}

/** Throws unless `options` is an object, and warns of its keys that are not `known`. */
export function checkOptions(
  action: string,
  options: unknown,
  known: readonly string[],
): asserts options is object {
  checkObject(action, "options", options);
  warnOfUnknownOptions(action, options, known);
}

/** Validates an option that is true, false or absent. */
export function checkFlag(
  action: string,
  name: string,
  flag: unknown = false,
): boolean {
  if (typeof flag === "boolean") return flag;
  throw new TypeError(refusal(action, `${name} must be true or false`, flag));
}

/** Validates an option that is one of `choices`, by default the first, and returns its index. */
export function checkChoice(
  action: string,
  name: string,
  choice: unknown,
  choices: readonly string[],
): number {
  const index = choice === undefined ? 0 : choices.indexOf(choice as string);
  if (index >= 0) return index;
  const rule = `${name} must be ${choices.map(describe).join(" or ")}`;
  throw new TypeError(refusal(action, rule, choice));
}

/** Throws unless `value` is a function. */
export function checkFunction(
  action: string,
  name: string,
  value: unknown,
): void {
  if (typeof value !== "function") {
    throw new TypeError(refusal(action, `${name} must be a function`, value));
  }
}

/** Throws unless the callback given to `method` is a function. */
export function checkCallback(method: string, fn: unknown): void {
  if (typeof fn !== "function") {
    checkFunction(`call ${method}`, "the callback", fn);
  }
}

/** Returns what a callback returned under a lock, unless that is a promise. */
export function checkSynchronous<R>(method: string, result: R): R {
  if (typeof (result as PromiseLike<unknown> | null)?.then === "function") {
    throw new TypeError(
      `Cannot call ${method}: the callback must be synchronous, since the hold would end at its first await, but it returned a promise`,
    );
  }
  return result;
}

/** The error for a call on an attachment that was given up. */
export function disposedError(action: string): Error {
  return new Error(`Cannot ${action}: this attachment has been disposed`);
}
