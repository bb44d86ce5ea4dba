/** Tells what kind of object a value is, whichever realm it comes from. */
import { describe } from "../../memory/checks.ts";
import { sharedMemory } from "./buffers.ts";
import { ANY_VIEW, BUILT_INS } from "./built_ins.ts";
import { isProxy } from "./node_util.ts";
import { cannotCopy } from "./refusal.ts";

/** In place of an index of `BUILT_INS`: only its own enumerable properties are copied. */
export const ORDINARY = -1;
const PLATFORM = -2;
const SHARED = -3;

const kinds = new WeakMap<object, number>();

/** What a heap's view gives in place of a built-in object, and how to get a real one with the same parts. */
export const standIns: WeakMap<object, { copy(): object }> = new WeakMap();

/** `value` itself, unless it only stands for a built-in object. */
export function copyBehind(value: object): object {
  return standIns.get(value)?.copy() ?? value;
}

/** The index in `BUILT_INS` of `value`, which is no array, or `ORDINARY`. Throws its refusal. */
export function builtInOf(value: object, prototype: object | null): number {
  if (ArrayBuffer.isView(value)) return ANY_VIEW;
  if (prototype === null) return ORDINARY;
  let kind = kinds.get(prototype);
  if (kind === undefined) kinds.set(prototype, kind = kindOf(prototype));
  if (kind === SHARED) throw sharedMemory("a SharedArrayBuffer");
  if (kind === PLATFORM) {
    if (standIns.has(value)) return ANY_VIEW;
    throw cannotCopy(describe(value));
  }
  if (kind === ORDINARY) return kind;
  try {
    BUILT_INS[kind].check!(value);
    return kind;
  } catch (error) {
    // A stack overflow.
    if (error instanceof RangeError) throw error;
    if (standIns.has(value)) return kind;
    if (isProxy(value)) throw cannotCopy(`a proxy of ${describe(value)}`);
    return ORDINARY;
  }
}

/** What the objects that inherit from `prototype` are, by the nearest class that is not the program's. */
function kindOf(prototype: object | null): number {
  if (prototype === null) return ORDINARY;
  // Where the built-in objects are frozen, this is a getter.
  const Class = Object.hasOwn(prototype, "constructor")
    ? prototype.constructor
    : undefined;
  const name = typeof Class === "function" ? Class.name : "";
  const parent = Object.getPrototypeOf(prototype);
  if (name === "Object" && parent === null) return ORDINARY;
  // The classes of the language and the web have a tag that cannot be set, but can be redefined.
  const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag);
  const isTagged = tag?.writable === false &&
    (tag.configurable || Object.isFrozen(prototype));
  if (name !== "" && (isTagged || isNative(Class!))) {
    const kind = BUILT_INS.findIndex((builtIn) => builtIn.name === name);
    if (kind >= 0) return kind;
    if (name === "SharedArrayBuffer") return SHARED;
  }
  const inherited = kindOf(parent);
  // These inherit from `Error`. Bun has others, such as that of a failed import.
  if (
    name === "DOMException" || (name !== "" && isTagged && isNative(Class!))
  ) {
    return PLATFORM;
  }
  if (inherited !== ORDINARY) return inherited;
  // A runtime may have left the tag out, or made it a getter. A program's globals are enumerable.
  const isGlobal = name !== "" && name !== "Array" &&
    Reflect.get(globalThis, name) === Class &&
    (tag?.writable === false ||
      !Object.propertyIsEnumerable.call(globalThis, name));
  return isTagged || isGlobal ? PLATFORM : ORDINARY;
}

function isNative(Class: object): boolean {
  return /\[native code\]\s*\}\s*$/.test(
    Function.prototype.toString.call(Class),
  );
}
