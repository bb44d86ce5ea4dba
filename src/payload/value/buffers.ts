/** How an `ArrayBuffer` and its views are written and read. A view takes its whole buffer along. */
import type { BuiltIn } from "./codec.ts";
import { damaged } from "./format.ts";
import { cannotCopy, Refusal } from "./refusal.ts";

export interface ViewClass {
  new (buffer: ArrayBuffer, byteOffset: number, length?: number): object;
  readonly BYTES_PER_ELEMENT?: number;
}

/** An engine may lack one of these. */
const VIEW_NAMES = [
  "DataView",
  "Uint8Array",
  "Uint8ClampedArray",
  "Int8Array",
  "Uint16Array",
  "Int16Array",
  "Uint32Array",
  "Int32Array",
  "Float16Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
];

/** The class that a view's first part names. */
export function viewClassOf(kind: number): ViewClass | undefined {
  return Reflect.get(globalThis, VIEW_NAMES[kind]);
}

/** The built-in getter of `key`, as a function of its receiver. */
function getter<V>(prototype: object, key: PropertyKey): (of: object) => V {
  const get = Object.getOwnPropertyDescriptor(prototype, key)?.get;
  return (of) => get?.call(of);
}

const TYPED_ARRAY: Uint8Array = Object.getPrototypeOf(Uint8Array.prototype);
const [OF_TYPED_ARRAY, OF_DATA_VIEW] = [TYPED_ARRAY, DataView.prototype].map((
  prototype,
) => ({
  buffer: getter<ArrayBuffer>(prototype, "buffer"),
  byteOffset: getter<number>(prototype, "byteOffset"),
  byteLength: getter<number>(prototype, "byteLength"),
}));
const typedArrayNameOf = getter<string>(TYPED_ARRAY, Symbol.toStringTag);
const byteLengthOf = getter<number>(ArrayBuffer.prototype, "byteLength");
const isResizable = getter<boolean>(ArrayBuffer.prototype, "resizable");
const maxByteLengthOf = getter<number>(ArrayBuffer.prototype, "maxByteLength");

/** How long each resizable buffer was when it was last written. */
const sentLengths = new WeakMap<ArrayBuffer, number>();

export function sharedMemory(what: string): Refusal {
  return new Refusal(
    `is ${what}, and shared memory is not copied; send it with postMessage, or send a copy of its bytes`,
  );
}

export const ARRAY_BUFFER: BuiltIn = {
  name: "ArrayBuffer",
  check: byteLengthOf,
  write(buffer: ArrayBuffer, output) {
    let bytes;
    try {
      bytes = new Uint8Array(buffer, 0, byteLengthOf(buffer));
    } catch (error) {
      throw error instanceof RangeError ? error : detached();
    }
    const mayResize = isResizable(buffer);
    if (mayResize) sentLengths.set(buffer, bytes.length);
    output.write(mayResize ? maxByteLengthOf(buffer) : -1);
    output.writeContents(bytes);
  },
  read(input) {
    const maxByteLength = input.readNumber();
    const contents = input.readContents();
    if (maxByteLength < 0) return input.add(contents.buffer);
    const buffer = new ArrayBuffer(contents.byteLength, { maxByteLength });
    new Uint8Array(buffer).set(contents);
    return input.add(buffer);
  },
};

export const VIEW: BuiltIn = {
  write(view: object, output) {
    const kind = Math.max(0, VIEW_NAMES.indexOf(typedArrayNameOf(view)));
    const get = kind === 0 ? OF_DATA_VIEW : OF_TYPED_ARRAY;
    const buffer = get.buffer(view);
    const byteLength = viewBytesOf(view, kind);
    if (byteLength === undefined) throw detached();
    if (Object.getPrototypeOf(buffer) !== ArrayBuffer.prototype) {
      checkOtherBuffer(buffer);
    }
    const byteOffset = get.byteOffset(view);
    const step = viewClassOf(kind)!.BYTES_PER_ELEMENT ?? 1;
    const mayResize = isResizable(buffer);
    const isTracking = mayResize &&
      tracksLength(buffer, byteOffset, step, () => viewBytesOf(view, kind));
    output.write(kind);
    output.write(byteOffset);
    output.write(isTracking ? -1 : byteLength / step);
    output.write(buffer);
    if (mayResize && byteOffset + byteLength > sentLengths.get(buffer)!) {
      throw new Refusal(
        "is a view of a buffer that a getter has grown meanwhile",
      );
    }
  },
  read: (input) =>
    input.addAfter(() => {
      const Class = viewClassOf(input.readCount());
      const byteOffset = input.readCount();
      const length = input.readNumber();
      const bytes = Class === Uint8Array && byteOffset === 0 &&
        input.tryReadBuffer(length);
      // With no second view of their buffer, Bun moves small arrays twice as fast.
      if (bytes) return bytes;
      const buffer = input.read();
      // Given anything else, the constructor would allocate.
      if (Class === undefined || !(buffer instanceof ArrayBuffer)) {
        throw damaged();
      }
      return new Class(buffer, byteOffset, length < 0 ? undefined : length);
    }),
};

/** The bytes of a view. Undefined if its buffer is detached, or has shrunk from under it. */
function viewBytesOf(view: object, kind: number): number | undefined {
  try {
    if (kind === 0) return OF_DATA_VIEW.byteLength(view);
    const byteLength = OF_TYPED_ARRAY.byteLength(view);
    if (byteLength === 0) TYPED_ARRAY.at.call(view, 0);
    return byteLength;
  } catch (error) {
    // A stack overflow.
    if (error instanceof RangeError) throw error;
  }
}

/** Throws unless the buffer of a view is an `ArrayBuffer` of a subclass or of another realm. */
function checkOtherBuffer(buffer: ArrayBuffer): void {
  const tag = Object.prototype.toString.call(buffer);
  if (tag === "[object ArrayBuffer]") return;
  throw tag === "[object SharedArrayBuffer]"
    ? sharedMemory("a view of a SharedArrayBuffer")
    : cannotCopy("a view of a buffer that has lost its class");
}

function detached(): Refusal {
  return new Refusal(
    "is detached, or lies outside of a buffer that has shrunk",
  );
}

/**
 * Whether a view of a resizable buffer grows and shrinks with it. No getter says so, so this resizes
 * the buffer by one element of `step` bytes, and puts it back as it was.
 */
function tracksLength(
  buffer: ArrayBuffer,
  byteOffset: number,
  step: number,
  viewBytes: () => number | undefined,
): boolean {
  const size = byteLengthOf(buffer);
  const before = viewBytes()!;
  const end = byteOffset + before;
  if (size - end >= step) return false;
  const mayGrow = end + step <= maxByteLengthOf(buffer);
  if (!mayGrow && before === 0) return false;
  const trial = mayGrow ? end + step : end - step;
  const cutOff = new Uint8Array(buffer).slice(trial);
  // A `WebAssembly.Memory` only grows, by whole pages.
  if (!tryResize(buffer, trial)) return false;
  try {
    return viewBytes() === trial - byteOffset;
  } finally {
    buffer.resize(size);
    if (!mayGrow) new Uint8Array(buffer).set(cutOff, trial);
  }
}

function tryResize(buffer: ArrayBuffer, byteLength: number): boolean {
  try {
    buffer.resize(byteLength);
    return true;
  } catch {
    return false;
  }
}
