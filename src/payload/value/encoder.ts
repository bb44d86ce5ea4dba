/** Turns a value into a message, by the rules of `structuredClone`. Each getter runs once. */
import { BUILT_INS, SPARSE_ARRAY } from "./built_ins.ts";
import { builtInOf, copyBehind, ORDINARY } from "./classify.ts";
import type { ValueWriter } from "./codec.ts";
import { isDense } from "./dense_arrays.ts";
import * as format from "./format.ts";
import { Output, TooLong } from "./output.ts";
import type { Pieces } from "./pieces.ts";
import { Refusal } from "./refusal.ts";
import { SentShape } from "./sent_shapes.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { ARRAY, BUILT_IN, FALSE, HAS_REFERENCES, HEADER_SHIFT } = format;
const { MAX_DEPTH, NULL, OBJECT, REFERENCE, TAG_SHIFT, TRUE } = format;
const { UNDEFINED } = format;

const { getPrototypeOf, prototype: OBJECT_PROTOTYPE } = Object;
const { hasOwnProperty } = OBJECT_PROTOTYPE;

/** Up to this many objects, a search is faster than a `Map`. */
const MOST_SEARCHED = 128;
/** Up to this many, a loop is faster than `indexOf`. */
const MOST_LOOPED = 16;

class Encoder extends Output implements ValueWriter {
  private depth = 0;
  private header = 0;
  private objectCount = 0;
  /** Filled from the end, so that `indexOf` can start at the last one. */
  private readonly firstObjects = new Array<object | null>(MOST_SEARCHED)
    .fill(null);
  /** The index of each object, once there are too many to search. */
  private objectIndexes: Map<object, number> | undefined = undefined;
  private shapeCount = 0;
  private readonly shapes: (SentShape | null)[] = [null];

  encode(value: unknown, maxBytes: number): Uint8Array | Pieces {
    this.maxBytes = maxBytes;
    this.at = 1;
    this.header = 0;
    this.write(value);
    this.words[0] = this.at << HEADER_SHIFT | this.header;
    for (let i = 0; i < this.shapeCount; i++) this.writeShape(this.shapes[i]!);
    const tokens = this.scratch.front(4 * this.at);
    return this.pieces === undefined ? tokens : finish(this.pieces, tokens);
  }

  /** Lets go of all that the last value had. */
  clear(): void {
    const searched = Math.min(this.objectCount, MOST_SEARCHED);
    for (let i = 0; i < searched; i++) {
      this.firstObjects[MOST_SEARCHED - 1 - i] = null;
    }
    for (let i = 0; i < this.shapeCount; i++) this.shapes[i] = null;
    this.depth = this.objectCount = this.shapeCount = 0;
    this.objectIndexes = this.pieces = undefined;
  }

  write(value: unknown): void {
    if (typeof value === "number") this.writeNumber(value);
    else if (typeof value === "string") this.writeString(value);
    else if (typeof value === "boolean") this.writeWord(value ? TRUE : FALSE);
    else if (value === null) this.writeWord(NULL);
    else if (typeof value === "object") this.writeObject(value);
    else this.writeRare(value);
  }

  private writeRare(value: unknown): void {
    if (value === undefined) this.writeWord(UNDEFINED);
    else this.writeBigIntOrRefuse(value);
  }

  private writeObject(value: object): void {
    const index = this.indexOf(value);
    if (index >= 0) {
      this.header = HAS_REFERENCES;
      return this.writeWord(index << TAG_SHIFT | REFERENCE);
    }
    if (++this.depth > MAX_DEPTH) throw tooDeep();
    if (Array.isArray(value)) this.writeArray(value);
    else {
      const prototype = getPrototypeOf(value);
      const kind = prototype === OBJECT_PROTOTYPE
        ? ORDINARY
        : builtInOf(value, prototype);
      if (kind === ORDINARY) this.writeProperties(value);
      else this.writeBuiltIn(kind, value);
    }
    this.depth--;
  }

  /** The index of an object that has come before. Any other gets the next, and this returns -1. */
  private indexOf(value: object): number {
    const { firstObjects, objectCount } = this;
    if (objectCount < MOST_SEARCHED) {
      const first = MOST_SEARCHED - objectCount;
      if (objectCount > MOST_LOOPED) {
        const at = firstObjects.indexOf(value, first);
        if (at >= 0) return MOST_SEARCHED - 1 - at;
      } else {
        for (let at = first; at < MOST_SEARCHED; at++) {
          if (firstObjects[at] === value) return MOST_SEARCHED - 1 - at;
        }
      }
      firstObjects[first - 1] = value;
    } else {
      const objects = this.objectIndexes ??= indexesOf(
        firstObjects as object[],
      );
      const index = objects.get(value);
      if (index !== undefined) return index;
      objects.set(value, objectCount);
    }
    this.objectCount = objectCount + 1;
    return -1;
  }

  private writeProperties(value: object): void {
    const at = this.take(1);
    let shape = SentShape.empty;
    try {
      // Both engines read a key of `for…in` by its place, and drop the check that it is an own one.
      for (const key in value) {
        if (!hasOwnProperty.call(value, key)) continue;
        shape = shape.with(key);
        this.write((value as Record<string, unknown>)[key]);
      }
    } catch (error) {
      throw Refusal.atKey(shape.key, error);
    }
    const { shapes, shapeCount } = this;
    if (shape.index >= shapeCount || shapes[shape.index] !== shape) {
      shapes[shape.index = shapeCount] = shape;
      this.shapeCount = shapeCount + 1;
    }
    this.words[at] = shape.index << TAG_SHIFT | OBJECT;
  }

  private writeArray(array: readonly unknown[]): void {
    if (!isDense(array)) return this.writeBuiltIn(SPARSE_ARRAY, array);
    const { length } = array;
    this.writeWord(length << TAG_SHIFT | ARRAY);
    let i = 0;
    try {
      for (; i < length; i++) this.write(array[i]);
    } catch (error) {
      throw Refusal.atKey(i, error);
    }
  }

  private writeBuiltIn(kind: number, value: object): void {
    this.writeWord(kind << TAG_SHIFT | BUILT_IN);
    BUILT_INS[kind].write(copyBehind(value) as never, this);
  }

  private writeShape(shape: SentShape): void {
    const { entry } = shape;
    if (entry === undefined) return this.writeNewShape(shape);
    const at = this.take(entry.length);
    const { words } = this;
    for (let i = 0; i < entry.length; i++) words[at + i] = entry[i];
  }

  private writeNewShape(shape: SentShape): void {
    const start = this.take(2);
    for (const key of shape.keys()) this.writeKey(key);
    const { words, at } = this;
    let hash = 0;
    for (let i = start + 2; i < at; i++) {
      hash = Math.imul(hash ^ hash >>> 15 ^ words[i], 0x9e3779b1);
    }
    // A small integer on every engine, as the key of a `Map`.
    words[start] = hash >> 2;
    words[start + 1] = at - start - 2;
    if (shape.isKept) shape.entry = words.slice(start, at);
  }
}

function indexesOf(objects: readonly object[]): Map<object, number> {
  const indexes = new Map<object, number>();
  for (let i = 0; i < objects.length; i++) {
    indexes.set(objects[i], objects.length - 1 - i);
  }
  return indexes;
}

function finish(message: Pieces, tokens: Uint8Array): Pieces {
  message.tokens = tokens;
  if (message.pieces.every(({ length }) => length > 0)) return message;
  throw new TypeError(
    "Cannot send the value: one of its getters has detached or shrunk one of its buffers",
  );
}

function tooDeep(): TypeError {
  return new TypeError(
    `Cannot send the value: it is nested more than ${MAX_DEPTH} deep; send a long chain as an array`,
  );
}

/** Taken while it is at work, since a getter may send a value too. */
let idle: Encoder | undefined;

/**
 * The message for `value`. It lasts only until this thread's next call, and its pieces are the
 * sender's own buffers. One that is over `maxBytes` may be given up, and is then undefined.
 */
export function encodeValue(
  value: unknown,
  maxBytes: number,
  indexInBatch?: number,
): Uint8Array | Pieces | undefined {
  if (value === undefined) {
    throw new Refusal(
      "is undefined, which a receiver takes for the end; send null in its place",
    ).toError(indexInBatch);
  }
  const encoder = idle ?? new Encoder();
  idle = undefined;
  try {
    return encoder.encode(value, maxBytes);
  } catch (error) {
    if (error instanceof TooLong) return undefined;
    throw error instanceof Refusal ? error.toError(indexInBatch) : error;
  } finally {
    encoder.clear();
    if (encoder.isWorthKeeping) idle = encoder;
  }
}
