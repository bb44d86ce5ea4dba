/**
 * Lays a value out in private memory, by the rules of the type `"value"`. Objects wait their
 * turn in a list, so no depth takes stack. Each getter runs once, unless the value is refused.
 */
import { BUILT_INS, SPARSE_ARRAY } from "../../payload/value/built_ins.ts";
import { builtInOf, copyBehind } from "../../payload/value/classify.ts";
import { ORDINARY } from "../../payload/value/classify.ts";
import type { ValueWriter } from "../../payload/value/codec.ts";
import { isDense } from "../../payload/value/dense_arrays.ts";
import * as tokens from "../../payload/value/format.ts";
import * as output from "../../payload/value/output.ts";
import { Refusal } from "../../payload/value/refusal.ts";
import { SentShape } from "../../payload/value/sent_shapes.ts";
import * as format from "./value_format.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { FALSE, NULL, TAG_BITS, TAG_SHIFT, TRUE, UNDEFINED } = tokens;
const { ARRAY, KEYS, LEAF, NODE, SLOT_COUNT, SLOTS, TYPE } = format;
const { flipBuiltIn, hashOf, indexLengthOf, keyStepOf } = format;
const { isSmallInteger } = output;

const { getPrototypeOf, prototype: OBJECT_PROTOTYPE } = Object;
const { hasOwnProperty } = OBJECT_PROTOTYPE;

/** A refusal gives the last steps of a longer path. */
const LONGEST_PATH = 256;

// What is left to do for a node, other than to write the built-in object of that kind.
const AN_ARRAY = ORDINARY - 1;
const WRITTEN = ORDINARY - 2;

class Writer extends output.Output implements ValueWriter {
  private seed = 0;
  /** By node: its object or shape, what is left to do for it, and its address. */
  private objects: object[] = [];
  private kinds: number[] = [];
  private addresses: number[] = [];
  /** Until an object is met twice, one call of `add` does the work of a `get` and a `set`. */
  private seen = new Set<object>();
  private numbers: Map<object, number> | undefined = undefined;
  /** The slots of the nodes that are being written, whose leaves come first. */
  private slots: Int32Array = new Int32Array(256);
  private slotCount = 0;

  layOut(value: unknown, seed: number, maxBytes: number): Int32Array {
    this.seed = seed;
    this.maxBytes = maxBytes;
    this.at = format.HEADER_LENGTH;
    const root = this.slotOf(value);
    const { kinds, addresses } = this;
    let node = 0;
    try {
      for (; node < kinds.length; node++) this.writeNode(node);
    } catch (error) {
      throw error instanceof Refusal ? this.locate(error, node) : error;
    }
    const table = this.take(addresses.length);
    const { words } = this;
    for (let i = 0; i < addresses.length; i++) words[table + i] = addresses[i];
    words[format.ROOT_SLOT] = root;
    words[format.NODE_COUNT] = addresses.length;
    words[format.NODE_TABLE] = table;
    return words.subarray(0, this.at);
  }

  /** Lets go of all that the last value had. */
  clear(): void {
    this.objects = [];
    this.kinds = [];
    this.addresses = [];
    this.seen = new Set();
    this.numbers = undefined;
    this.slotCount = 0;
  }

  write(value: unknown): void {
    this.addSlot(this.slotOf(value));
  }

  override writeContents(bytes: Uint8Array): void {
    this.addSlot(this.at << TAG_SHIFT | LEAF);
    this.writeWord(bytes.length);
    this.writeBytes(bytes);
  }

  protected override writeLongString(text: string): void {
    this.writeCodeUnits(text, this.widthOf(text));
  }

  private addSlot(slot: number): void {
    if (this.slotCount === this.slots.length) {
      const slots = new Int32Array(2 * this.slotCount);
      slots.set(this.slots);
      this.slots = slots;
    }
    this.slots[this.slotCount++] = slot;
  }

  private slotOf(value: unknown): number {
    const leaf = this.at << TAG_SHIFT | LEAF;
    if (typeof value === "number") {
      if (isSmallInteger(value)) return value << 1;
      this.writeNumber(value);
    } else if (typeof value === "string") this.writeString(value);
    else if (typeof value === "boolean") return value ? TRUE : FALSE;
    else if (value === null) return NULL;
    else if (typeof value === "object") {
      return this.nodeOf(value) << TAG_SHIFT | NODE;
    } else if (value === undefined) return UNDEFINED;
    else this.writeBigIntOrRefuse(value);
    return leaf;
  }

  private nodeOf(value: object): number {
    const { seen } = this;
    if (this.numbers === undefined) {
      const { size } = seen;
      if (seen.add(value).size > size) return this.addObject(value);
      this.numbers = new Map();
      this.objects.forEach((object, node) => this.numbers!.set(object, node));
    }
    const known = this.numbers.get(value);
    if (known !== undefined) return known;
    this.numbers.set(value, this.objects.length);
    return this.addObject(value);
  }

  private addObject(value: object): number {
    if (Array.isArray(value)) return this.addNode(value, AN_ARRAY);
    const prototype = getPrototypeOf(value);
    const kind = prototype === OBJECT_PROTOTYPE
      ? ORDINARY
      : builtInOf(value, prototype);
    const node = this.addNode(value, kind);
    // No getter must come between a view and its buffer, and neither leads any deeper.
    if (kind !== ORDINARY && !BUILT_INS[kind].fill) this.writeNode(node);
    return node;
  }

  private addNode(object: object, kind: number): number {
    this.kinds.push(kind);
    this.addresses.push(0);
    return this.objects.push(object) - 1;
  }

  private writeNode(node: number): void {
    const object = this.objects[node];
    const kind = this.kinds[node];
    if (kind === ORDINARY) this.writeProperties(node, object);
    else if (kind === AN_ARRAY) this.writeArray(node, object as unknown[]);
    else if (kind !== WRITTEN) this.writeBuiltIn(node, kind, object);
  }

  private writeProperties(node: number, object: object): void {
    const first = this.slotCount;
    let shape = SentShape.empty;
    try {
      for (const key in object) {
        if (!hasOwnProperty.call(object, key)) continue;
        shape = shape.with(key);
        this.write((object as Record<string, unknown>)[key]);
      }
    } catch (error) {
      throw Refusal.atKey(shape.key, error);
    }
    const isKnown = shape.index < this.objects.length &&
      this.objects[shape.index] === shape;
    if (!isKnown) this.writeKeys(shape);
    this.endNode(node, shape.index, first);
  }

  private writeKeys(shape: SentShape): void {
    const node = shape.index = this.addNode(shape, WRITTEN);
    const first = this.slotCount;
    const parts = [shape.keyCount, ...shape.keys()];
    for (const part of parts) this.write(part);
    this.endKeyedNode(node, KEYS, first, parts);
  }

  private writeArray(node: number, array: readonly unknown[]): void {
    if (!isDense(array)) return this.writeBuiltIn(node, SPARSE_ARRAY, array);
    const first = this.slotCount;
    const { length } = array;
    let i = 0;
    try {
      for (; i < length; i++) this.write(array[i]);
    } catch (error) {
      throw Refusal.atKey(i, error);
    }
    this.endNode(node, ARRAY, first);
  }

  private writeBuiltIn(node: number, kind: number, object: object): void {
    const type = flipBuiltIn(kind);
    const first = this.slotCount;
    const real = copyBehind(object) as never;
    if (keyStepOf(type) === 0) {
      BUILT_INS[kind].write(real, this);
      return this.endNode(node, type, first);
    }
    const parts: unknown[] = [];
    writeEachPart(kind, real, (part) => {
      parts.push(part);
      this.write(part);
    });
    this.endKeyedNode(node, type, first, parts);
  }

  /** Writes the node whose slots are those from `first` on. */
  private endNode(node: number, type: number, first: number): void {
    const count = this.slotCount - first;
    const at = this.addresses[node] = this.take(SLOTS + count);
    const { words, slots } = this;
    words[at + TYPE] = type;
    words[at + SLOT_COUNT] = count;
    for (let i = 0; i < count; i++) words[at + SLOTS + i] = slots[first + i];
    this.slotCount = first;
    this.kinds[node] = WRITTEN;
  }

  /** `parts` has the value of each slot. */
  private endKeyedNode(
    node: number,
    type: number,
    first: number,
    parts: readonly unknown[],
  ): void {
    this.endNode(node, type, first);
    const step = keyStepOf(type);
    const length = indexLengthOf(parts.length, step);
    const index = this.take(length);
    const { words, seed } = this;
    words.fill(0, index, index + length);
    for (let i = 1; i + step <= parts.length; i += step) {
      const slot = words[index - parts.length + i];
      let entry = hashOf((slot & TAG_BITS) === NODE ? slot : parts[i], seed);
      while (words[index + (entry &= length - 1)] !== 0) entry++;
      words[index + entry] = i;
    }
  }

  /** Adds the path to `node`, by the slots in which each object was first met. */
  private locate(refusal: Refusal, node: number): Refusal {
    const { words, addresses } = this;
    const places = new Map<number, [parent: number, slot: number]>();
    for (let parent = 0; parent < node; parent++) {
      const at = addresses[parent];
      for (let i = 0; i < words[at + SLOT_COUNT]; i++) {
        const slot = words[at + SLOTS + i];
        const isNew = (slot & TAG_BITS) === NODE &&
          !places.has(slot >>> TAG_SHIFT);
        if (isNew) places.set(slot >>> TAG_SHIFT, [parent, i]);
      }
    }
    for (let steps = 0; node > 0 && steps < LONGEST_PATH; steps++) {
      const [parent, slot] = places.get(node)!;
      this.addStep(refusal, node = parent, slot);
    }
    if (node > 0) Refusal.at("…", refusal);
    return refusal;
  }

  private addStep(refusal: Refusal, node: number, slot: number): void {
    const type = this.words[this.addresses[node] + TYPE];
    if (type >= ARRAY) {
      const shape = this.objects[type] as SentShape | undefined;
      return void Refusal.atKey(shape?.keys()[slot] ?? slot, refusal);
    }
    // A built-in object names the part at which a refusal passes through it.
    try {
      const real = copyBehind(this.objects[node]) as never;
      writeEachPart(flipBuiltIn(type), real, () => {
        if (slot-- === 0) throw refusal;
      });
    } catch (error) {
      if (error !== refusal) throw error;
    }
  }
}

/** For a kind that has no bytes among its parts. */
function writeEachPart(
  kind: number,
  object: never,
  write: (part: unknown) => void,
): void {
  BUILT_INS[kind].write(object, { write, writeContents: write });
}

/** Taken while it is at work, since a getter may store a value too. */
let idle: Writer | undefined;
/** One that is too large to keep. Growing another takes a fifth of a large value's time. */
let large: WeakRef<Writer> | undefined;

/** Calls `use` with the words of `value`. Undefined if those are surely over `maxBytes`. */
export function withWordsOf<R>(
  value: unknown,
  seed: number,
  maxBytes: number,
  use: (words: Int32Array) => R,
): R | undefined {
  const writer = idle ?? large?.deref() ?? new Writer();
  idle = large = undefined;
  try {
    if (value === undefined) {
      throw new Refusal("is undefined; store null in its place");
    }
    return use(writer.layOut(value, seed, maxBytes));
  } catch (error) {
    if (error instanceof output.TooLong) return undefined;
    throw error instanceof Refusal ? error.toError(undefined, "store") : error;
  } finally {
    writer.clear();
    if (writer.isWorthKeeping) idle = writer;
    else large = new WeakRef(writer);
  }
}
