/** Typed arrays of any realm and any subclass, in a form that runs none of the caller's code. */

interface ArrayClass<A> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): A;
  readonly prototype: A;
  readonly name: string;
}

const TYPED_ARRAY: Uint8Array = Object.getPrototypeOf(Uint8Array.prototype);
const { at } = TYPED_ARRAY;
const BUFFER = (globalThis as { Buffer?: { prototype: object } }).Buffer
  ?.prototype;

/** Reads a property as the built-in getter gives it. On Bun that takes 25 ns. */
function builtIn<V>(array: object, key: PropertyKey): V {
  return Reflect.get(TYPED_ARRAY, key, array);
}

/** `value`, or an ordinary view of its elements, if it is a typed array of `Class`. */
export function viewAs<A>(value: unknown, Class: ArrayClass<A>): A | undefined {
  if (!ArrayBuffer.isView(value)) return undefined;
  const prototype = Object.getPrototypeOf(value);
  const isOrdinary = prototype === Class.prototype ||
    (prototype === BUFFER && Class as unknown === Uint8Array);
  return isOrdinary && !Object.hasOwn(value, "length") &&
      !Object.hasOwn(value, "set")
    ? value as A
    : viewAnew(value, Class);
}

function viewAnew<A>(value: object, Class: ArrayClass<A>): A | undefined {
  if (builtIn(value, Symbol.toStringTag) !== Class.name) return undefined;
  const length = builtIn<number>(value, "length");
  if (length === 0) checkNotDetached(value);
  return new Class(
    builtIn(value, "buffer"),
    builtIn(value, "byteOffset"),
    length,
  );
}

/** Like `viewAs`, and copies what a proxy of a `Uint8Array` holds. */
export function asBytes(value: unknown): Uint8Array | undefined {
  return viewAs<Uint8Array>(value, Uint8Array) ??
    (isInstance(value, Uint8Array) ? Uint8Array.from(value) : undefined);
}

/** `bytes.subarray(start, end)`, which would ask `bytes` for its constructor. */
export function partOf(
  bytes: Uint8Array,
  start: number,
  end: number,
): Uint8Array {
  return new Uint8Array(
    builtIn<ArrayBufferLike>(bytes, "buffer"),
    builtIn<number>(bytes, "byteOffset") + start,
    end - start,
  );
}

/** `instanceof`, for the `Class` of any realm. Unlike `viewAs`, it sees through a proxy. */
export function isInstance<A>(
  value: unknown,
  Class: ArrayClass<A>,
): value is A {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null) return false;
  const maker = Object.getOwnPropertyDescriptor(prototype, "constructor");
  const isBuiltIn = Object.hasOwn(prototype, "BYTES_PER_ELEMENT") &&
    maker?.value?.name === Class.name;
  return isBuiltIn || isInstance(prototype, Class);
}

/** A view of a buffer that was transferred or has shrunk looks like an empty one, until it is used. */
export function checkNotDetached(array: object): void {
  try {
    at.call(array, 0);
  } catch (cause) {
    const message =
      "Cannot use the array: its buffer is detached, or has shrunk";
    throw new TypeError(message, { cause });
  }
}
