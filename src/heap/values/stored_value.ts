/** Reads the nodes, slots and leaves of a stored value where they lie. */
import { CodeUnits, type Width } from "../../payload/code_units.ts";
import { incoming, Scratch, SLAB_BYTES } from "../../payload/scratch.ts";
import { parseBigInt } from "../../payload/value/decoder.ts";
import * as tokens from "../../payload/value/format.ts";
import { ValueBody } from "./value_body.ts";
import * as format from "./value_format.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { BIGINT, FALSE, FLOAT, LONG_LATIN1, NULL, SHORT_LATIN1 } = tokens;
const { SHORT_UTF16, TAG_BITS, TAG_SHIFT, TRUE } = tokens;
const { LEAF, NODE_TABLE, SLOT_COUNT, SLOTS, TYPE } = format;
const { hashOf, indexLengthOf, keyStepOf } = format;

const { bytes, words: scratchWords } = incoming;
const floats = new DataView(bytes.buffer);
const { fromCharCode } = String;
let scratchUnits: CodeUnits | undefined;

/** Up to this length, `fromCharCode` makes a string faster than a call of the runtime. */
const LONGEST_BY_UNITS = 12;

export class StoredValue extends ValueBody {
  private readonly table = this.word(NODE_TABLE);

  addressOf(node: number): number {
    return this.word(this.table + node);
  }

  /** The value of a slot that names no node. */
  primitiveOf(slot: number): unknown {
    if ((slot & 1) === 0) return slot >> 1;
    if ((slot & TAG_BITS) === LEAF) return this.readLeaf(slot >>> TAG_SHIFT);
    if (slot === TRUE || slot === FALSE) return slot === TRUE;
    return slot === NULL ? null : undefined;
  }

  /** The primitive in slot `i` of the node at `address`. */
  primitiveAt(address: number, i: number): unknown {
    return this.primitiveOf(this.word(address + SLOTS + i));
  }

  /** The keys of the node at `address`, if they are all strings. */
  keysAt(address: number): string[] {
    const step = keyStepOf(this.word(address + TYPE));
    const keys = [];
    const count = this.word(address + SLOT_COUNT);
    for (let i = 1; i + step <= count; i += step) {
      keys.push(this.primitiveAt(address, i) as string);
    }
    return keys;
  }

  /** How many bytes the buffer's contents in `slot` have. */
  byteLengthOf(slot: number): number {
    return this.word(slot >>> TAG_SHIFT);
  }

  /** A copy of `length` of those bytes. */
  bytesOf(slot: number, from: number, length: number): Uint8Array<ArrayBuffer> {
    const skipped = from & 3;
    const words = new Int32Array(skipped + length + 3 >> 2);
    this.copyWords((slot >>> TAG_SHIFT) + 1 + (from >> 2), words.length, words);
    const copy = new Uint8Array(words.buffer, skipped, length);
    return length === words.byteLength ? copy : copy.slice();
  }

  /**
   * Which slot of the node at `address` has `key`, or 0. An object is given as its slot, with
   * `isNode`. Keys are compared as a `Map` does.
   */
  find(address: number, key: unknown, isNode = false): number {
    const count = this.word(address + SLOT_COUNT);
    const step = keyStepOf(this.word(address + TYPE));
    const mask = indexLengthOf(count, step) - 1;
    const slots = address + SLOTS;
    for (let entry = hashOf(key, this.seed);; entry = entry + 1 | 0) {
      const i = this.word(slots + count + (entry & mask));
      if (i === 0) return 0;
      const slot = this.word(slots + i);
      if (isNode ? slot === key : this.equals(slot, key)) return i;
    }
  }

  private equals(slot: number, key: unknown): boolean {
    const tag = slot & TAG_BITS;
    if (tag === format.NODE) return false;
    if (tag === LEAF && typeof key === "string") {
      const at = slot >>> TAG_SHIFT;
      const token = this.word(at);
      if ((token & TAG_BITS) === SHORT_LATIN1) {
        return token >>> TAG_SHIFT === key.length && this.hasUnits(at + 1, key);
      }
    }
    const stored = this.primitiveOf(slot);
    return stored === key || Object.is(stored, key);
  }

  private hasUnits(at: number, text: string): boolean {
    for (let i = 0; i < text.length; i++) {
      if ((i & 3) === 0) scratchWords[0] = this.word(at + (i >> 2));
      if (bytes[i & 3] !== text.charCodeAt(i)) return false;
    }
    return true;
  }

  private readLeaf(at: number): unknown {
    const token = this.word(at);
    const tag = token & TAG_BITS;
    const length = token >>> TAG_SHIFT;
    if (tag === SHORT_LATIN1) {
      return length <= LONGEST_BY_UNITS
        ? this.readFewUnits(at + 1, length)
        : this.readUnits(at + 1, length, 1);
    }
    if (tag === FLOAT) {
      scratchWords[0] = this.word(at + 1);
      scratchWords[1] = this.word(at + 2);
      return floats.getFloat64(0, true);
    }
    if (tag === SHORT_UTF16) return this.readUnits(at + 1, 2 * length, 2);
    if (token === BIGINT) return parseBigInt(this.readLeaf(at + 1) as string);
    const width = token === LONG_LATIN1 ? 1 : 2;
    return this.readUnits(at + 2, this.word(at + 1), width);
  }

  private readFewUnits(at: number, length: number): string {
    this.copyWords(at, length + 3 >> 2, scratchWords);
    const b = bytes;
    // deno-fmt-ignore
    const text = fromCharCode(b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8], b[9], b[10], b[11]);
    return text.substring(0, length);
  }

  private readUnits(at: number, byteLength: number, width: Width): string {
    const count = byteLength + 3 >> 2;
    const scratch = byteLength > SLAB_BYTES ? new Scratch(4 * count) : incoming;
    this.copyWords(at, count, scratch.words);
    const units = scratch === incoming
      ? scratchUnits ??= new CodeUnits(bytes)
      : new CodeUnits(scratch.bytes);
    return units.read(0, byteLength, width);
  }
}
