/**
 * Turns a message into a value. Given damaged bytes it returns some value or throws, in time and
 * memory that are in proportion to their length.
 */
import { incoming, SLAB_BYTES } from "../scratch.ts";
import { BUFFER, BUILT_INS } from "./built_ins.ts";
import type { ValueReader } from "./codec.ts";
import * as format from "./format.ts";
import { Input } from "./input.ts";
import { type Piece, Pieces, SHORTEST_PIECE } from "./pieces.ts";
import { defineKey, ReceivedShape } from "./received_shapes.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { ARRAY, BIGINT, BUILT_IN, damaged, FALSE, FLOAT } = format;
const { HAS_REFERENCES, HEADER_SHIFT, LONG_UTF16, LONG_UTF8 } = format;
const { MAX_DEPTH, NULL, OBJECT, REFERENCE, SHORT_LATIN1 } = format;
const { SHORT_UTF16, TAG_BITS, TAG_SHIFT, TRUE, UNDEFINED } = format;
const { LONG_LATIN1, STRING_PIECE } = format;

const NO_PIECES: readonly Piece[] = [];
const MOST_KEPT_SHAPES = 64;

class Decoder extends Input implements ValueReader {
  private depth = 0;
  /** Each element takes a word, which bounds what all arrays together may allocate. */
  private elementsLeft = 0;
  /** The objects so far, if the message refers to any again. */
  private objects: unknown[] | undefined = undefined;
  private shapeCount = 0;
  private shapes: ReceivedShape[] = [];
  private pieces = NO_PIECES;
  private nextPiece = 0;

  decode(byteLength: number, pieces: readonly Piece[]): unknown {
    const header = this.words[0];
    const shapesAt = header >>> HEADER_SHIFT;
    const end = byteLength >> 2;
    if (shapesAt > end || end === 0) throw damaged();
    this.depth = this.shapeCount = 0;
    this.objects = (header & HAS_REFERENCES) === 0 ? undefined : [];
    this.pieces = pieces;
    this.nextPiece = 0;
    this.elementsLeft = end;
    if (shapesAt < end) this.readShapes(shapesAt, end);
    this.seek(1, shapesAt);
    const value = this.read();
    if (value === undefined || this.at !== shapesAt) throw damaged();
    this.objects = undefined;
    this.pieces = NO_PIECES;
    if (this.shapeCount > MOST_KEPT_SHAPES) this.shapes = [];
    return value;
  }

  read(): unknown {
    const token = this.readWord();
    if ((token & 1) === 0) return token >> 1;
    const tag = token & TAG_BITS;
    if (tag === SHORT_LATIN1) return this.readShortLatin1(token >>> TAG_SHIFT);
    if (tag === FLOAT) return this.readFloat();
    if (token === TRUE) return true;
    if (token === FALSE) return false;
    return this.readOther(token);
  }

  readString(): string {
    const token = this.readWord();
    const tag = token & TAG_BITS;
    if (tag === SHORT_LATIN1) return this.readShortLatin1(token >>> TAG_SHIFT);
    if (tag === SHORT_UTF16) return this.readShortUtf16(token >>> TAG_SHIFT);
    if (token === LONG_UTF8) return this.readLongUtf8();
    if (token === LONG_UTF16) return this.readLongUnits(2);
    if (token === LONG_LATIN1) return this.readLongUnits(1);
    const piece = token === STRING_PIECE && this.pieces[this.nextPiece++];
    if (typeof piece === "string") return piece;
    throw damaged();
  }

  readNumber(): number {
    const token = this.readWord();
    if (token === FLOAT) return this.readFloat();
    if ((token & 1) === 0) return token >> 1;
    throw damaged();
  }

  readCount(): number {
    const count = this.readNumber();
    if (Number.isSafeInteger(count) && count >= 0) return count;
    throw damaged();
  }

  readContents(): Uint8Array<ArrayBuffer> {
    const length = this.readCount();
    if (length < SHORTEST_PIECE) return this.readBytes(length).slice();
    const piece = this.pieces[this.nextPiece++];
    if (typeof piece !== "object" || piece.length !== length) throw damaged();
    return piece as Uint8Array<ArrayBuffer>;
  }

  tryReadBuffer(length: number): Uint8Array | undefined {
    const { at } = this;
    const isNext = this.objects === undefined &&
      this.readWord() === (BUFFER << TAG_SHIFT | BUILT_IN) &&
      this.readNumber() < 0 && this.words[this.at] === 2 * length;
    if (isNext) return this.readContents();
    this.at = at;
  }

  add<V>(value: V): V {
    this.objects?.push(value);
    return value;
  }

  addAfter<V>(make: () => V): V {
    const { objects } = this;
    if (objects === undefined) return make();
    const index = objects.push(undefined) - 1;
    return objects[index] = make();
  }

  private readOther(token: number): unknown {
    const tag = token & TAG_BITS;
    const number = token >>> TAG_SHIFT;
    if (tag === OBJECT || tag === ARRAY || tag === BUILT_IN) {
      if (++this.depth > MAX_DEPTH) throw damaged();
      const value = tag === OBJECT
        ? this.readObject(number)
        : tag === ARRAY
        ? this.readArray(number)
        : this.readBuiltIn(number);
      this.depth--;
      return value;
    }
    if (token === NULL) return null;
    if (token === UNDEFINED) return undefined;
    if (token === BIGINT) return parseBigInt(this.readString());
    if (tag === REFERENCE) {
      const value = this.objects?.[number];
      if (value === undefined) throw damaged();
      return value;
    }
    this.at--;
    return this.readString();
  }

  private readObject(index: number): object {
    if (index >= this.shapeCount) throw damaged();
    const shape = this.shapes[index];
    // It makes the object after its values, which so cannot refer to it.
    if (shape.make !== undefined && this.objects === undefined) {
      return shape.make(this);
    }
    shape.countUse();
    const object = this.add({});
    for (const key of shape.keys) defineKey(object, key, this.read());
    return object;
  }

  private readArray(length: number): unknown[] {
    if ((this.elementsLeft -= length) < 0) throw damaged();
    const array = this.add(new Array<unknown>(length));
    for (let i = 0; i < length; i++) array[i] = this.read();
    return array;
  }

  private readBuiltIn(kind: number): object {
    if (kind >= BUILT_INS.length) throw damaged();
    const builtIn = BUILT_INS[kind];
    const object = builtIn.read(this);
    builtIn.fill?.(object as never, this);
    return object;
  }

  private readShapes(at: number, end: number): void {
    const { words } = this;
    while (at < end) {
      const next = at + 2 + (words[at + 1] >>> 0);
      if (next > end) throw damaged();
      this.shapes[this.shapeCount++] = ReceivedShape.find(words, at, next) ??
        this.readNewShape(at, next);
      at = next;
    }
  }

  private readNewShape(start: number, end: number): ReceivedShape {
    this.seek(start + 2, end);
    const keys = [];
    while (this.at < end) keys.push(this.readString());
    const shape = new ReceivedShape(keys);
    shape.remember(this.words.subarray(start, end));
    return shape;
  }
}

export function parseBigInt(digits: string): bigint {
  return digits[0] === "-"
    ? -BigInt(`0x${digits.slice(1)}`)
    : BigInt(`0x${digits}`);
}

let usual: Decoder | undefined;

/** The value whose message is the first `byteLength` bytes of `incoming`. */
export function decodeIncoming(
  byteLength: number,
  pieces = NO_PIECES,
): unknown {
  return (usual ??= new Decoder(incoming.bytes)).decode(byteLength, pieces);
}

/** The value of `message`, which is private. Its pieces become parts of the value. */
export function decodeValue(message: Uint8Array | Pieces): unknown {
  const isInPieces = message instanceof Pieces;
  const tokens = isInPieces ? message.tokens : message;
  const pieces = isInPieces ? message.pieces : NO_PIECES;
  const { length } = tokens;
  if (length > SLAB_BYTES) return new Decoder(tokens).decode(length, pieces);
  incoming.bytes.set(tokens);
  return decodeIncoming(length, pieces);
}
