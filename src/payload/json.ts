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
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== (isArray ? Array.prototype : Object.prototype)) {
    refuse(path, prototype ? `is ${describe(value)}` : "has no prototype");
  }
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

function refuse(path: (string | number)[], cause: string): never {
  const place = path
    .map((key) => typeof key === "number" ? `[${key}]` : `.${key}`)
    .join("");
  throw new TypeError(
    `Cannot send the value: JSON would not give it back unchanged, since value${place} ${cause}`,
  );
}
