import { checkInteger, refusal } from "../../memory/checks.ts";
import { copyToScratch } from "../../payload/scratch.ts";
import { decodeText } from "../../payload/text.ts";
import * as termination from "../../runtime/termination.ts";
import type { MutatorCore } from "../mutator_core.ts";
import * as geometry from "../geometry.ts";
import type { FastState } from "../fast_state.ts";
import type { References } from "../references.ts";
import { bigint64, bytes, float, INT32_MAX, INT32_MIN } from "./checks.ts";
import { int32, UINT32_MAX, whole } from "./checks.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { BYTE_COUNT, GRANULE_WORDS, HEADER_WORDS, REF_COUNT } = geometry;
const { MAY_RUN_ON, stopIfTerminated } = termination;

const IS_LITTLE_ENDIAN = new Uint8Array(Int32Array.of(1).buffer)[0] === 1;

/**
 * The part of a {@linkcode Mutator} that reads and writes objects.
 *
 * Every call checks its bounds, and refuses a value that would not come back as it was given.
 * Numbers are little-endian, at any offset. The `get` and `set` calls are plain accesses: threads
 * that share an object order them through a queue, an Area, or the atomic calls.
 */
export class ObjectAccess {
  /** @ignore */
  declare protected readonly fast: FastState;
  readonly #references: References;
  readonly #words: Int32Array;
  readonly #view: DataView;

  /** @ignore */
  constructor(core: MutatorCore) {
    const { words } = core.space;
    Object.defineProperty(this, "fast", { value: core.fast });
    this.#references = core.references;
    this.#words = words;
    this.#view = new DataView(words.buffer, words.byteOffset, words.byteLength);
  }

  /** How many references the object has. */
  refCount(ref: number): number {
    return Math.max(0, this.#words[this.#startOf("refCount", ref) + REF_COUNT]);
  }

  /** How many bytes the object has. */
  byteCount(ref: number): number {
    return this.#words[this.#startOf("byteCount", ref) + BYTE_COUNT];
  }

  /** Reads one of the object's references, which is 0 if it is null. */
  getRef(ref: number, index: number): number {
    const fast = this.fast;
    if (fast.needsNoCheck(ref) && isIndex(index)) {
      const { words } = fast;
      const start = ref * 6 | 0;
      if (index < words[start]) return words[start + index + 2 | 0];
    }
    return this.getRefChecked(ref, index);
  }

  /** Writes one of the object's references. `child` may be 0. */
  setRef(ref: number, index: number, child: number): void {
    stopIfTerminated();
    const fast = this.fast;
    if (
      fast.needsNoCheck(ref) && isIndex(index) &&
      (child === 0 || fast.needsNoCheck(child))
    ) {
      const { words } = fast;
      const start = ref * 6 | 0;
      if (index < words[start]) {
        const at = start + index + 2 | 0;
        if (fast.marks[ref] === 1) fast.barrier.beforeStore(ref, at, child);
        words[at] = child;
        return;
      }
    }
    this.setRefChecked(ref, index, child);
  }

  /** Reads a reference atomically, and so sees all that was written before it was stored. */
  loadRef(ref: number, index: number): number {
    const at = this.#refAt("loadRef", ref, index);
    return this.#references.refOf(Atomics.load(this.#words, at));
  }

  /** Writes a reference atomically: the way to publish an object to threads that are reading. */
  storeRef(ref: number, index: number, child: number): void {
    const at = this.#refAt("storeRef", ref, index);
    Atomics.store(this.#words, at, this.#toStore("storeRef", ref, at, child));
  }

  /** Atomically writes `child` if the reference is `expected`. Returns what it was. */
  compareExchangeRef(
    ref: number,
    index: number,
    expected: number,
    child: number,
  ): number {
    const method = "compareExchangeRef";
    const references = this.#references;
    const at = this.#refAt(method, ref, index);
    return references.refOf(Atomics.compareExchange(
      this.#words,
      at,
      references.granuleOrNull(method, expected),
      this.#toStore(method, ref, at, child),
    ));
  }

  /** Reads a signed 8-bit integer. */
  getInt8(ref: number, byteOffset: number): number {
    return this.#view.getInt8(this.#byteAt("getInt8", ref, byteOffset, 1));
  }

  /** Writes a signed 8-bit integer. */
  setInt8(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setInt8", ref, byteOffset, 1);
    this.#view.setInt8(at, whole("setInt8", value, -128, 127));
  }

  /** Reads an unsigned 8-bit integer. */
  getUint8(ref: number, byteOffset: number): number {
    return this.#view.getUint8(this.#byteAt("getUint8", ref, byteOffset, 1));
  }

  /** Writes an unsigned 8-bit integer. */
  setUint8(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setUint8", ref, byteOffset, 1);
    this.#view.setUint8(at, whole("setUint8", value, 0, 255));
  }

  /** Reads a signed 16-bit integer. */
  getInt16(ref: number, byteOffset: number): number {
    return this.#view.getInt16(
      this.#byteAt("getInt16", ref, byteOffset, 2),
      true,
    );
  }

  /** Writes a signed 16-bit integer. */
  setInt16(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setInt16", ref, byteOffset, 2);
    this.#view.setInt16(at, whole("setInt16", value, -32768, 32767), true);
  }

  /** Reads an unsigned 16-bit integer. */
  getUint16(ref: number, byteOffset: number): number {
    return this.#view.getUint16(
      this.#byteAt("getUint16", ref, byteOffset, 2),
      true,
    );
  }

  /** Writes an unsigned 16-bit integer. */
  setUint16(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setUint16", ref, byteOffset, 2);
    this.#view.setUint16(at, whole("setUint16", value, 0, 65535), true);
  }

  /** Reads a signed 32-bit integer. */
  getInt32(ref: number, byteOffset: number): number {
    if (
      IS_LITTLE_ENDIAN && this.fast.needsNoCheck(ref) &&
      isAligned(byteOffset)
    ) {
      const words = this.#words;
      const start = Math.imul(ref, GRANULE_WORDS);
      if (byteOffset <= (words[start + BYTE_COUNT | 0] - 4 | 0)) {
        const first = start + HEADER_WORDS + words[start + REF_COUNT] | 0;
        return words[first + (byteOffset >> 2) | 0];
      }
    }
    return this.#view.getInt32(
      this.#byteAt("getInt32", ref, byteOffset, 4),
      true,
    );
  }

  /** Writes a signed 32-bit integer. */
  setInt32(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setInt32", ref, byteOffset, 4);
    this.#view.setInt32(
      at,
      whole("setInt32", value, INT32_MIN, INT32_MAX),
      true,
    );
  }

  /** Reads an unsigned 32-bit integer. */
  getUint32(ref: number, byteOffset: number): number {
    return this.#view.getUint32(
      this.#byteAt("getUint32", ref, byteOffset, 4),
      true,
    );
  }

  /** Writes an unsigned 32-bit integer. */
  setUint32(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setUint32", ref, byteOffset, 4);
    this.#view.setUint32(at, whole("setUint32", value, 0, UINT32_MAX), true);
  }

  /** Reads a 32-bit float. */
  getFloat32(ref: number, byteOffset: number): number {
    return this.#view.getFloat32(
      this.#byteAt("getFloat32", ref, byteOffset, 4),
      true,
    );
  }

  /** Writes the 32-bit float that is nearest to `value`. */
  setFloat32(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setFloat32", ref, byteOffset, 4);
    this.#view.setFloat32(at, float("setFloat32", value), true);
  }

  /** Reads a 64-bit float. */
  getFloat64(ref: number, byteOffset: number): number {
    return this.#view.getFloat64(
      this.#byteAt("getFloat64", ref, byteOffset, 8),
      true,
    );
  }

  /** Writes a 64-bit float. */
  setFloat64(ref: number, byteOffset: number, value: number): void {
    const at = this.#byteAt("setFloat64", ref, byteOffset, 8);
    this.#view.setFloat64(at, float("setFloat64", value), true);
  }

  /** Reads a signed 64-bit integer. */
  getBigInt64(ref: number, byteOffset: number): bigint {
    const at = this.#byteAt("getBigInt64", ref, byteOffset, 8);
    return this.#view.getBigInt64(at, true);
  }

  /** Writes a signed 64-bit integer. */
  setBigInt64(ref: number, byteOffset: number, value: bigint): void {
    const at = this.#byteAt("setBigInt64", ref, byteOffset, 8);
    this.#view.setBigInt64(at, bigint64("setBigInt64", value), true);
  }

  /** Reads an int32 atomically. The atomic calls need an offset that is a multiple of 4. */
  loadInt32(ref: number, byteOffset: number): number {
    return Atomics.load(
      this.#words,
      this.#wordAt("loadInt32", ref, byteOffset),
    );
  }

  /** Writes an int32 atomically. */
  storeInt32(ref: number, byteOffset: number, value: number): void {
    const at = this.#wordAt("storeInt32", ref, byteOffset);
    Atomics.store(this.#words, at, int32("storeInt32", value));
  }

  /** Atomically adds to an int32, which wraps. Returns what it was. */
  addInt32(ref: number, byteOffset: number, value: number): number {
    const at = this.#wordAt("addInt32", ref, byteOffset);
    return Atomics.add(this.#words, at, int32("addInt32", value));
  }

  /** Atomically writes `value` if the int32 is `expected`. Returns what it was. */
  compareExchangeInt32(
    ref: number,
    byteOffset: number,
    expected: number,
    value: number,
  ): number {
    const method = "compareExchangeInt32";
    return Atomics.compareExchange(
      this.#words,
      this.#wordAt(method, ref, byteOffset),
      int32(method, expected),
      int32(method, value),
    );
  }

  /** A copy of `length` of the object's bytes; by default, all from `byteOffset` on. */
  getBytes(ref: number, byteOffset = 0, length?: number): Uint8Array {
    return this.#bytesOf("getBytes", ref, byteOffset, length).slice();
  }

  /** Copies `value` into the object's bytes. */
  setBytes(ref: number, byteOffset: number, value: Uint8Array): void {
    const source = bytes("setBytes", value);
    this.#bytesOf("setBytes", ref, byteOffset, source.length).set(source);
  }

  /** All of the object's bytes, read as UTF-8: what {@linkcode Mutator.allocString} was given. */
  getString(ref: number): string {
    return decodeText(
      copyToScratch(this.#bytesOf("getString", ref, 0, undefined)),
    );
  }

  /** What `getRef` leaves of its work. */
  private getRefChecked(ref: number, index: number): number {
    const at = this.#refAt("getRef", ref, index);
    return this.#references.refOf(this.#words[at]);
  }

  /** What `setRef` leaves of its work. */
  private setRefChecked(ref: number, index: number, child: number): void {
    const at = this.#refAt("setRef", ref, index);
    this.#words[at] = this.#toStore("setRef", ref, at, child);
  }

  /** The granule of `child`, once the barrier knows that it goes into the word `at` of `ref`. */
  #toStore(method: string, ref: number, at: number, child: number): number {
    const references = this.#references;
    const granule = references.granuleOrNull(method, child);
    this.fast.barrier.beforeStore(
      references.granuleOf(method, ref),
      at,
      granule,
    );
    return granule;
  }

  #startOf(method: string, ref: number): number {
    // Written out, since JavaScriptCore inlines only four calls deep.
    if (MAY_RUN_ON) stopIfTerminated();
    const granule = this.fast.needsNoCheck(ref)
      ? ref
      : this.#references.granuleOf(method, ref);
    return granule * GRANULE_WORDS | 0;
  }

  #refAt(method: string, ref: number, index: number): number {
    const start = this.#startOf(method, ref);
    const count = this.#words[start + REF_COUNT];
    if (isIndex(index) && index < count) return start + HEADER_WORDS + index;
    throw outOfBounds(
      method,
      `index must be below the object's ${Math.max(0, count)} references`,
      index,
    );
  }

  #byteAt(method: string, ref: number, offset: number, size: number): number {
    const start = this.#startOf(method, ref);
    const words = this.#words;
    const count = words[start + BYTE_COUNT];
    if (isIndex(offset) && offset <= count - size) {
      return (start + HEADER_WORDS + words[start + REF_COUNT]) * 4 + offset;
    }
    throw pastTheBytes(method, offset, size, count);
  }

  #wordAt(method: string, ref: number, offset: number): number {
    const at = this.#byteAt(method, ref, offset, 4);
    if ((offset & 3) === 0) return at >>> 2;
    const rule = "byteOffset must be a multiple of 4";
    throw new RangeError(refusal(`call ${method}`, rule, offset));
  }

  #bytesOf(
    method: string,
    ref: number,
    offset: number,
    length: number | undefined,
  ): Uint8Array {
    if (length !== undefined) {
      checkInteger(
        `call ${method}`,
        "length",
        length,
        0,
        Number.MAX_SAFE_INTEGER,
      );
    }
    const at = this.#byteAt(method, ref, offset, length ?? 0);
    const { buffer, byteOffset } = this.#words;
    return new Uint8Array(
      buffer,
      byteOffset + at,
      length ?? this.byteCount(ref) - offset,
    );
  }
}

const isIndex = (value: number): boolean =>
  typeof value === "number" && (value & 0x7fffffff) === value;

const isAligned = (value: number): boolean =>
  typeof value === "number" && (value & 0x7ffffffc) === value;

function pastTheBytes(
  method: string,
  offset: number,
  size: number,
  count: number,
): Error {
  const rule =
    `byteOffset must leave room for ${size} of the object's ${count} bytes`;
  return outOfBounds(method, rule, offset);
}

function outOfBounds(method: string, rule: string, value: unknown): Error {
  const Class = typeof value === "number" ? RangeError : TypeError;
  const whole = `${rule}, as a whole number from 0`;
  return new Class(refusal(`call ${method}`, whole, value));
}
