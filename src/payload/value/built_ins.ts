/**
 * How each of the language's own kinds of object is written and read, other than plain objects and
 * arrays. State is read through the built-in methods, so no override changes what is sent.
 */
import { ARRAY_BUFFER, VIEW } from "./buffers.ts";
import type { BuiltIn, ValueWriter } from "./codec.ts";
import { damaged } from "./format.ts";
import { nodeUtil } from "./node_util.ts";
import { defineKey } from "./received_shapes.ts";
import { Refusal } from "./refusal.ts";

const { getTime } = Date.prototype;

const DATE: BuiltIn = {
  name: "Date",
  check: (value) => getTime.call(value),
  write: (date: Date, output) => output.write(getTime.call(date)),
  read: (input) => input.add(new Date(input.readNumber())),
};

const REG_EXP: BuiltIn = {
  name: "RegExp",
  check: (value) => Reflect.get(RegExp.prototype, "source", value),
  write(pattern: RegExp, output) {
    const { source, flags } = new RegExp(pattern);
    output.write(source);
    output.write(flags);
  },
  read: (input) =>
    input.add(new RegExp(input.readString(), input.readString())),
};

/** Writes `parts`, which a getter cannot change any more. `stepTo` gives the path to one. */
function writeParts(
  parts: readonly unknown[],
  output: ValueWriter,
  stepTo: (index: number) => string,
): void {
  output.write(parts.length);
  let i = 0;
  try {
    for (; i < parts.length; i++) output.write(parts[i]);
  } catch (error) {
    throw Refusal.at(stepTo(i), error);
  }
}

const MAP: BuiltIn = {
  name: "Map",
  check: (value) => Map.prototype.has.call(value, 0),
  write(map: Map<unknown, unknown>, output) {
    const parts: unknown[] = [];
    Map.prototype.forEach.call(map, (value, key) => parts.push(key, value));
    writeParts(parts, output, (i) => {
      if (i % 2 === 0) return `.keys()[${i / 2}]`;
      const key = parts[i - 1];
      return typeof key === "string" || Number.isFinite(key)
        ? `.get(${JSON.stringify(key)})`
        : `.values()[${i >> 1}]`;
    });
  },
  read: (input) => input.add(new Map()),
  fill(map: Map<unknown, unknown>, input) {
    for (let left = input.readCount(); left > 0; left -= 2) {
      map.set(input.read(), input.read());
    }
  },
};

const SET: BuiltIn = {
  name: "Set",
  check: (value) => Set.prototype.has.call(value, 0),
  write(set: Set<unknown>, output) {
    const parts = [...Set.prototype.values.call(set)];
    writeParts(parts, output, (i) => `.values()[${i}]`);
  },
  read: (input) => input.add(new Set()),
  fill(set: Set<unknown>, input) {
    for (let left = input.readCount(); left > 0; left--) set.add(input.read());
  },
};

const ERROR_CLASSES = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];
const ERROR_NAMES = ERROR_CLASSES.map(({ name }) => name);

function defineHidden(error: Error, key: string, value: unknown): void {
  Object.defineProperty(error, key, {
    value,
    writable: true,
    configurable: true,
  });
}

/** Bun gives a new error these, which would point into this library. */
const POSITION_KEYS = [
  "sourceURL",
  "line",
  "column",
  "originalLine",
  "originalColumn",
];

function isError(value: object): boolean {
  const exact = (Error as { isError?(value: object): boolean }).isError ??
    nodeUtil()?.types.isNativeError;
  // A tag of its own hides the built-in one.
  return exact?.(value) ?? (Symbol.toStringTag in value ||
    Object.prototype.toString.call(value) === "[object Error]");
}

const ERROR: BuiltIn = {
  name: "Error",
  check(value) {
    if (!isError(value)) throw new TypeError();
  },
  write(error: Error, output) {
    const [message, cause] = ["message", "cause"]
      .map((key) => Object.getOwnPropertyDescriptor(error, key))
      .map((own) => own && "value" in own ? [own.value] : []);
    const { name, stack } = error;
    output.write(Math.max(0, ERROR_NAMES.indexOf(name)));
    output.write(message.length === 0 ? undefined : String(message[0]));
    output.write(typeof stack === "string" ? stack : undefined);
    writeParts(cause, output, () => ".cause");
  },
  read(input) {
    const Class = ERROR_CLASSES[input.readCount()];
    if (Class === undefined) throw damaged();
    const error = input.add(new Class());
    for (const key of POSITION_KEYS) Reflect.deleteProperty(error, key);
    const [message, stack] = [input.read(), input.read()];
    if (message !== undefined) defineHidden(error, "message", message);
    defineHidden(error, "stack", stack);
    return error;
  },
  fill(error: Error, input) {
    if (input.readCount() > 0) defineHidden(error, "cause", input.read());
  },
};

/** A primitive in an object, such as `new Number(1)`. */
function boxed(Class: { name: string; prototype: object }): BuiltIn {
  const { valueOf } = Class.prototype;
  return {
    name: Class.name,
    check: (value) => valueOf.call(value),
    write: (box: object, output) => output.write(valueOf.call(box)),
    read: (input) => input.add(Object(input.read())),
  };
}

/** An array with holes or named properties. */
const ARRAY_BY_KEYS: BuiltIn = {
  write(array: unknown[], output) {
    const keys = Object.keys(array);
    output.write(array.length);
    for (const key of keys) {
      if (!Object.hasOwn(array, key)) continue;
      output.write(key);
      try {
        output.write(Reflect.get(array, key));
      } catch (error) {
        throw Refusal.atKey(key, error);
      }
    }
    output.write(null);
  },
  read(input) {
    const array = input.add<unknown[]>([]);
    const length = input.readCount();
    // Setting `length` would allocate up to 256 MB. An index far past the end does not.
    array[2 ** 32 - 2] = undefined;
    array.length = length;
    delete array[2 ** 32 - 2];
    return array;
  },
  fill(array: unknown[], input) {
    for (let key; (key = input.read()) !== null;) {
      if (typeof key !== "string") throw damaged();
      defineKey(array, key, input.read());
    }
  },
};

/** A message names a kind by its index here. */
export const BUILT_INS: readonly BuiltIn[] = [
  ARRAY_BY_KEYS,
  VIEW,
  ARRAY_BUFFER,
  DATE,
  REG_EXP,
  MAP,
  SET,
  ERROR,
  ...[Boolean, Number, String, BigInt].map(boxed),
];
export const SPARSE_ARRAY: number = BUILT_INS.indexOf(ARRAY_BY_KEYS);
export const BUFFER: number = BUILT_INS.indexOf(ARRAY_BUFFER);
export const MAP_KIND: number = BUILT_INS.indexOf(MAP);
export const SET_KIND: number = BUILT_INS.indexOf(SET);
export const ANY_VIEW: number = BUILT_INS.indexOf(VIEW);
