/**
 * The values of the types whose size varies: each in its own slot, after a word with its length, or
 * else all in one store. See slots.ts for when each step runs.
 */
import { refusal } from "../memory/checks.ts";
import type { Region } from "../memory/region.ts";
import { stringifyExactly } from "./json.ts";
import { RingBytes } from "./ring_bytes.ts";
import * as scratch from "./scratch.ts";
import { Store, UNIT_BYTES } from "./store.ts";
import { checkTextCoders, decodeText, encodeText } from "./text.ts";
import { asBytes, checkNotDetached, partOf } from "./typed_arrays.ts";
import * as types from "./types.ts";
import { type Dimensions, slotBytesOf } from "./types.ts";
import { decodeIncoming, decodeValue } from "./value/decoder.ts";
import { encodeValue } from "./value/encoder.ts";
import { damaged } from "./value/format.ts";
import { Pieces, SHORTEST_PIECE } from "./value/pieces.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { BYTES, STRING, VALUE } = types;
const { copyBytes, incoming, SLAB_BYTES } = scratch;

/** A value as bytes. */
export type Message = Uint8Array | Pieces;

const SEND = "send the value";

export class ByteSlots {
  readonly store: Store | undefined;
  /** The bytes of the largest value. */
  readonly maxBytes: number;
  /** False if a caller's code may run between the encoding of a value and its writing. */
  mayReuseBytes = true;
  private readonly kind: number;
  private readonly slotBytes: number;
  private readonly ring: RingBytes;
  /** The bytes of the `"value"` that `copy` has left in `incoming`. */
  private incomingLength = 0;

  constructor(region: Region, at: number, dimensions: Dimensions) {
    const [capacity, kind, maxValueBytes, maxBytes] = dimensions;
    if (kind >= STRING) checkTextCoders(`open the ${region.handle.kind}`);
    const store = this.store = maxBytes > 0
      ? new Store(region, at, capacity, maxBytes)
      : undefined;
    this.kind = kind;
    this.maxBytes = maxBytes || maxValueBytes;
    this.slotBytes = slotBytesOf(dimensions);
    const { buffer } = region.handle;
    const offset = store?.byteOffset ?? region.byteOffsetOf(at);
    const length = store ? store.size * UNIT_BYTES : capacity * this.slotBytes;
    this.ring = new RingBytes(buffer, offset, length);
  }

  /** Accepts `value` or throws. The result must be written, or kept, before another is made. */
  encode(value: unknown, indexInBatch?: number): Message {
    const message = this.kind === VALUE
      ? encodeValue(value, this.maxBytes, indexInBatch)
      : this.kind === STRING && typeof value === "string" &&
          value.isWellFormed()
      ? encodeText(value)
      : this.encodeOther(value);
    if (message === undefined || message.length > this.maxBytes) {
      throw this.tooLong(message);
    }
    return this.mayReuseBytes ? message : this.keep(message);
  }

  /** Like `encode`, for one of several values that are written together. */
  encodeInBatch(value: unknown, index: number): Message {
    const message = this.encode(value, index);
    return this.kind === BYTES || !this.mayReuseBytes
      ? message
      : this.keep(message);
  }

  /** A copy of `message` that neither its sender nor a later call can change. */
  keep(message: Message): Message {
    return message instanceof Pieces ? message.copy() : copyBytes(message);
  }

  /** The bytes that `message` takes. A sender's array may have grown since it was checked. */
  lengthOf(message: Message): number {
    return Math.min(message.length, this.maxBytes);
  }

  /** Fills a slot of a ring with no store. */
  write(slot: number, message: Message): void {
    const start = slot * this.slotBytes;
    const length = this.ring.words[start >> 2] = this.lengthOf(message);
    this.writeAt(start + 4, message, length);
  }

  /** Writes the first `length` bytes of `message`, from the byte `start` on. */
  writeAt(start: number, message: Message, length: number): void {
    const { ring } = this;
    if (message instanceof Pieces) message.write(ring, start);
    else if (length < message.length) {
      ring.write(start, partOf(message, 0, length));
    } else if (length > 0) ring.write(start, message);
  }

  /** Copies a value out. It must be decoded before another is copied. */
  copy(slot: number): Message {
    const start = this.startOf(slot);
    const length = this.lengthAt(slot);
    if (this.kind === BYTES || length > SLAB_BYTES || this.isInPieces(start)) {
      return this.copyFrom(start, length, false);
    }
    return this.copyToScratch(start, length);
  }

  /**
   * Copies a slot that may be overwritten meanwhile, without looking at its bytes. Whatever start
   * and length it reads are those of some value, and so lie inside the ring.
   */
  copyBlindly(slot: number, isKept: boolean): Uint8Array {
    const start = this.startOf(slot);
    const length = this.lengthAt(slot);
    if (this.kind === BYTES) return this.ring.slice(start, length);
    return isKept || length >= SHORTEST_PIECE
      ? this.ring.copy(start, length)
      : this.copyToScratch(start, length);
  }

  /** Decodes what `copyBlindly` has given, once that is known to be whole. */
  decodeBlindCopy(copy: Uint8Array): unknown {
    const { length } = copy;
    if (
      this.kind === VALUE && length >= SHORTEST_PIECE && copy !== incoming.bytes
    ) {
      const own = new RingBytes(copy.buffer, copy.byteOffset, length);
      if (Pieces.startsWith(own.words[0])) {
        return decodeValue(Pieces.read(own, 0, length, false));
      }
    }
    return this.decode(copy);
  }

  /** Like `copy`, and the result lasts. */
  copyToKeep(slot: number): Message {
    return this.copyFrom(this.startOf(slot), this.lengthAt(slot), true);
  }

  decode(copy: Message): unknown {
    const { kind } = this;
    if (kind === BYTES) return copy;
    if (kind === VALUE) {
      return copy === incoming.bytes
        ? decodeIncoming(this.incomingLength)
        : decodeValue(copy);
    }
    const text = decodeText(copy as Uint8Array);
    return kind === STRING ? text : JSON.parse(text);
  }

  /** The bytes in a slot of a ring with no store. */
  view(slot: number): Uint8Array {
    const start = this.startOf(slot);
    return this.ring.bytes.subarray(start, start + this.lengthAt(slot));
  }

  private startOf(slot: number): number {
    const { store } = this;
    return store ? store.firstByteOf(slot) : slot * this.slotBytes + 4;
  }

  private lengthAt(slot: number): number {
    const { store } = this;
    return store
      ? store.byteLengthOf(slot)
      : this.ring.words[slot * this.slotBytes >> 2];
  }

  private isInPieces(start: number): boolean {
    return this.kind === VALUE &&
      Pieces.startsWith(this.ring.words[start >> 2]);
  }

  private copyToScratch(start: number, length: number): Uint8Array {
    this.ring.copyToScratch(start, length);
    if (this.kind !== VALUE) return incoming.front(length);
    this.incomingLength = length;
    return incoming.bytes;
  }

  private copyFrom(start: number, length: number, isKept: boolean): Message {
    const { ring } = this;
    if (length > this.maxBytes) throw damaged();
    if (this.isInPieces(start)) return Pieces.read(ring, start, length, isKept);
    return this.kind === BYTES
      ? ring.slice(start, length)
      : ring.copy(start, length);
  }

  private encodeOther(value: unknown): Uint8Array {
    if (this.kind > STRING) return encodeText(stringifyExactly(value));
    const bytes = this.kind === BYTES ? asBytes(value) : undefined;
    if (bytes?.length === 0) checkNotDetached(bytes);
    if (bytes !== undefined) return bytes;
    const rule = this.kind === BYTES
      ? "a bytes value must be a Uint8Array"
      : typeof value === "string"
      ? "UTF-8 cannot hold a lone surrogate"
      : "a string value must be a string";
    throw new TypeError(refusal(SEND, rule, value));
  }

  private tooLong(message: Message | undefined): RangeError {
    const at = message === undefined ? "" : ` at ${message.length} bytes`;
    const hint = message instanceof Pieces && message.hasBuffer
      ? ". A view, such as a Buffer, takes its whole ArrayBuffer along"
      : "";
    const option = this.store ? "maxBytes" : "maxValueBytes";
    return new RangeError(
      `Cannot ${SEND}: it is too long${at}, ${option} is ${this.maxBytes}${hint}`,
    );
  }
}
