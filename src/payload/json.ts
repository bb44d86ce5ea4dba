/** JSON text for values that it gives back unchanged, and a refusal for all others. */
import { describe } from "../memory/checks.ts";

/** A value that survives `JSON.stringify` and `JSON.parse`. */
export type JsonValue =
  | null
  | boolean
  | number
  | string
  | readonly JsonValue[]
  | { readonly [key: string]: JsonValue };

/** Low enough that no thread's stack overflows in parsing what another has accepted. */
const MAX_DEPTH = 512;

const sourceOf = Function.prototype.toString;

/** Like `JSON.stringify`, but throws where that would drop or change anything. */
export function stringifyExactly(value: unknown): string {
  check(value, [], []);
  return JSON.stringify(value);
}

function check(
  value: unknown,
  path: (string | number)[],
  parents: object[],
): void {
  if (typeof value === "string" || typeof value === "boolean") return;
  if (value === null || (Number.isFinite(value) && !Object.is(value, -0))) {
    return;
  }
  if (typeof value !== "object") refuse(path, `is ${describe(value)}`);
  if (parents.includes(value)) refuse(path, "closes a cycle");
  if (parents.length === MAX_DEPTH) {
    refuse([], `is nested more than ${MAX_DEPTH} deep`);
  }
  const isArray = Array.isArray(value);
  if (!isPlain(value, isArray)) refuse(path, `is ${describe(value)}`);
  const keys = Object.keys(value);
  if (isArray && keys.length !== value.length) {
    refuse(path, "is an array with holes or named properties");
  }
  if (Reflect.ownKeys(value).length !== keys.length + (isArray ? 1 : 0)) {
    refuse(path, "has a symbol key or a hidden property");
  }
  parents.push(value);
  for (let i = 0; i < keys.length; i++) {
    const key = isArray ? i : keys[i];
    path.push(key);
    check((value as Record<string, unknown>)[key], path, parents);
    path.pop();
  }
  parents.pop();
}

/** Whether `value` has no prototype, or that of a literal, in this realm or another. */
function isPlain(value: object, isArray: boolean): boolean {
  const prototype = Object.getPrototypeOf(value);
  const Class = isArray ? Array : Object;
  if (prototype === Class.prototype || prototype === null) return true;
  const maker = Object.getOwnPropertyDescriptor(prototype, "constructor")
    ?.value;
  // Some parsers put an empty object between their results and null.
  if (maker === undefined) {
    return Reflect.ownKeys(prototype).length === 0 &&
      Object.getPrototypeOf(prototype) === null;
  }
  return typeof maker === "function" && maker.prototype === prototype &&
    sourceOf.call(maker) === sourceOf.call(Class);
}

function refuse(path: (string | number)[], cause: string): never {
  const place = path
    .map((key) => typeof key === "number" ? `[${key}]` : `.${key}`)
    .join("");
  throw new TypeError(
    `Cannot send the value: JSON would not give it back unchanged, since value${place} ${cause}`,
  );
}
