/** Tells what kind of object a value is, whichever realm it comes from. */
import { describe } from "../../memory/checks.ts";
import { sharedMemory } from "./buffers.ts";
import { ANY_VIEW, BUILT_INS } from "./built_ins.ts";
import { cannotCopy } from "./refusal.ts";

/** In place of an index of `BUILT_INS`: only its own enumerable properties are copied. */
export const ORDINARY = -1;
const PLATFORM = -2;
const SHARED = -3;

const kinds = new WeakMap<object, number>();

/** The index in `BUILT_INS` of `value`, which is no array, or `ORDINARY`. Throws its refusal. */
export function builtInOf(value: object, prototype: object | null): number {
  if (ArrayBuffer.isView(value)) return ANY_VIEW;
  if (prototype === null) return ORDINARY;
  let kind = kinds.get(prototype);
  if (kind === undefined) kinds.set(prototype, kind = kindOf(prototype));
  if (kind === SHARED) throw sharedMemory("a SharedArrayBuffer");
  if (kind === PLATFORM) throw cannotCopy(describe(value));
  if (kind === ORDINARY) return kind;
  try {
    BUILT_INS[kind].check!(value);
    return kind;
  } catch (error) {
    // A stack overflow.
    if (error instanceof RangeError) throw error;
    return ORDINARY;
  }
}

/** What the objects that inherit from `prototype` are, by the nearest class that is not the program's. */
function kindOf(prototype: object | null): number {
  if (prototype === null) return ORDINARY;
  const Class = Object.getOwnPropertyDescriptor(prototype, "constructor")
    ?.value;
  const name = typeof Class === "function" ? Class.name : undefined;
  const parent = Object.getPrototypeOf(prototype);
  if (name === "Object" && parent === null) return ORDINARY;
  // Every class of the language and the web with state of its own has a tag that cannot be set…
  const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag);
  const isTagged = tag?.writable === false && tag.configurable === true;
  if (name !== undefined && (isTagged || isNative(Class))) {
    const kind = BUILT_INS.findIndex((builtIn) => builtIn.name === name);
    if (kind >= 0) return kind;
    if (name === "SharedArrayBuffer") return SHARED;
  }
  if (isTagged) return PLATFORM;
  const inherited = kindOf(parent);
  // …but a runtime may have left it out, or made it a getter.
  const isGlobal = name !== undefined && name !== "Array" &&
    Reflect.get(globalThis, name) === Class &&
    (tag !== undefined || !Object.propertyIsEnumerable.call(globalThis, name));
  return inherited === ORDINARY && isGlobal ? PLATFORM : inherited;
}

function isNative(Class: object): boolean {
  return /\[native code\]\s*\}\s*$/.test(
    Function.prototype.toString.call(Class),
  );
}
