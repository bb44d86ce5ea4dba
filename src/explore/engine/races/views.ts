/**
 * Typed arrays that report their index accesses. Nothing else can see those, so the constructors
 * return a `Proxy` for a view of a case's memory. The runtime's own functions refuse a proxy, and
 * are given the real array behind it.
 */
import { addressIn, PRIVATE } from "../address.ts";
import { type PlainAccesses, platform } from "../platform.ts";

/** `Int32Array` stands for any typed array here. */
export type View = Int32Array;

/** Getters that work only on a real typed array. */
const OWN_GETTERS = new Set<PropertyKey>([
  "buffer",
  "byteLength",
  "byteOffset",
  "length",
  Symbol.toStringTag,
]);

export const TypedArray: { prototype: View } = Object.getPrototypeOf(
  Int32Array,
);

const realViews = new WeakMap<object, View>();
let buffers: readonly SharedArrayBuffer[] = [];

const UNWATCHED: PlainAccesses = {
  read: (_address, _length, _method, make) => make(),
  write: (_address, _length, _method, make) => make(),
};

/** Where to report a plain access now. */
export function accesses(): PlainAccesses {
  return platform?.accesses ?? UNWATCHED;
}

/** Sets the buffers whose views are watched from now on. */
export function watchBuffers(next: readonly SharedArrayBuffer[]): void {
  buffers = next;
}

export function isWatched(value: unknown): value is View {
  return realViews.has(value as object);
}

/** The real array behind a watched one. Anything else is returned as it is. */
export function unwatched<T>(value: T): T {
  return realViews.get(value as object) as T ?? value;
}

/** The address of the first byte of a view or a buffer, or `PRIVATE`. */
export function addressOfView(view: ArrayBufferView | ArrayBufferLike): number {
  const { buffer = view as ArrayBufferLike, byteOffset } = view as View;
  return addressIn(buffers, buffer, byteOffset);
}

/** The element that a property key names, or -1. */
function indexOf(key: string | symbol, length: number): number {
  if (typeof key !== "string" || !(key.charCodeAt(0) <= 57)) return -1;
  const index = Number(key);
  return index < length && index >>> 0 === index ? index : -1;
}

/** A proxy for `view` if it is of a case's memory, else `view` itself. */
export function watched<T extends ArrayBufferView>(view: T): T {
  const address = addressOfView(view);
  if (address === PRIVATE) return view;
  const real = view as unknown as View;
  const { length, BYTES_PER_ELEMENT: size } = real;
  const proxy = new Proxy(real, {
    get(_real, key, receiver) {
      const index = indexOf(key, length);
      if (index < 0) {
        return Reflect.get(real, key, OWN_GETTERS.has(key) ? real : receiver);
      }
      return accesses().read(
        address + index * size,
        size,
        "",
        () => real[index],
      );
    },
    set(_real, key, value, receiver) {
      const index = indexOf(key, length);
      if (index < 0) return Reflect.set(real, key, value, receiver);
      accesses().write(
        address + index * size,
        size,
        "",
        () => real[index] = value,
      );
      return true;
    },
  });
  realViews.set(proxy, real);
  return proxy as unknown as T;
}

export function watchViews(): void {
  for (const name of Object.getOwnPropertyNames(globalThis)) {
    const Real = /^(Big|Float|Int|Uint).*Array$/.test(name) &&
      Reflect.get(globalThis, name);
    if (!Real) continue;
    const Watching: unknown = new Proxy(Real, {
      construct: (_Real, args, target) =>
        watched(
          Reflect.construct(Real, args, target === Watching ? Real : target),
        ),
      // The runtime's own methods must get real arrays from it.
      get: (_Real, key, receiver) =>
        key === Symbol.species && receiver === Watching
          ? Real
          : Reflect.get(Real, key, receiver),
    });
    Real.prototype.constructor = Watching;
    Reflect.set(globalThis, name, Watching);
  }
  const { isView } = ArrayBuffer;
  ArrayBuffer.isView = (value): value is View => isView(unwatched(value));
}
