/** The proxies that stand for a stored value's maps, sets, typed arrays and `DataView`s. */
import { viewClassOf } from "../../payload/value/buffers.ts";
import { TAG_SHIFT } from "../../payload/value/format.ts";
import { ABSENT, indexKeys, indexOf, NodeView } from "./node_views.ts";
import { refusing, WRITERS } from "./node_views.ts";
import { PartReader } from "./part_reader.ts";
import { keyStepOf, MAP, SLOTS, TYPE } from "./value_format.ts";

/** Its one own property. With none, any two of a kind would pass for deeply equal. */
const CONTENTS = Symbol("contents");

type Members = Record<string | symbol, unknown>;
type Method = (...args: unknown[]) => unknown;

abstract class BuiltInView extends NodeView {
  #members: Members | undefined;

  /** The properties that are read in place. */
  protected abstract makeMembers(): Members;

  /** A copy that the program may get hold of. */
  protected ownCopy(): object {
    return this.copy();
  }

  /** Calls a method that is not among the members. */
  protected call(method: Method, args: unknown[]): unknown {
    return method.apply(this.ownCopy(), args);
  }

  protected own(_key: string): unknown {
    return ABSENT;
  }

  protected keys(): string[] {
    return [];
  }

  protected override inherited(
    key: string | symbol,
    receiver: unknown,
  ): unknown {
    const members = this.#members ??= this.makeMembers();
    if (Object.hasOwn(members, key)) return members[key];
    if (key === CONTENTS) return this.ownCopy();
    const member = super.inherited(key, receiver);
    const isGeneric = typeof member !== "function" || key === "constructor" ||
      member === Reflect.get(Object.prototype, key);
    if (isGeneric) return member;
    return typeof key === "string" && WRITERS.test(key)
      ? refusing(key)
      : (...args: unknown[]) => this.call(member as Method, args);
  }

  override ownKeys(): (string | symbol)[] {
    return [...super.ownKeys(), CONTENTS];
  }

  override getOwnPropertyDescriptor(
    target: object,
    key: string | symbol,
  ): PropertyDescriptor | undefined {
    return key === CONTENTS
      ? { get: () => this.ownCopy(), enumerable: true, configurable: true }
      : super.getOwnPropertyDescriptor(target, key);
  }
}

/** A `Map`, or a `Set`, in which each key is its own value. */
export class CollectionView extends BuiltInView {
  readonly #type = this.value.word(this.address + TYPE);

  protected get prototype(): object {
    return this.#type === MAP ? Map.prototype : Set.prototype;
  }

  protected makeCopy(): object {
    return PartReader.copyAt(
      this.value,
      this.address,
      (node) => this.views.ofNode(node),
    );
  }

  protected makeMembers(): Members {
    const isMap = this.#type === MAP;
    const step = keyStepOf(this.#type);
    const size = this.slot(0) as number / step;
    const keyAt = (i: number): unknown => this.slot(1 + i * step);
    const valueAt = (i: number): unknown => this.slot(step + i * step);
    const entries = () => this.each(size, (i) => [keyAt(i), valueAt(i)]);
    const values = () => this.each(size, valueAt);
    const get = (key: unknown): unknown => {
      const i = this.#find(key);
      return i === 0 ? undefined : this.slot(i + 1);
    };
    return {
      size,
      ...isMap && { get },
      has: (key: unknown) => this.#find(key) !== 0,
      keys: () => this.each(size, keyAt),
      values,
      entries,
      forEach: (visit: (...args: unknown[]) => void, thisArg?: unknown) => {
        for (const [key, value] of entries()) {
          visit.call(thisArg, value, key, this.proxy);
        }
      },
      [Symbol.iterator]: isMap ? entries : values,
      [Symbol.toStringTag]: isMap ? "Map" : "Set",
    };
  }

  #find(key: unknown): number {
    const { value, address } = this;
    const isObject = Object(key) === key;
    // First, since it may run the program's code.
    const slot = isObject ? this.views.slotOf(key as object) : undefined;
    value.enter();
    if (!isObject) return value.find(address, key);
    return slot === undefined ? 0 : value.find(address, slot, true);
  }
}

/** Any element is read through these. */
const element = new Int32Array(2);

/** A typed array or a `DataView`. Its slots are those that buffers.ts writes. */
export class BufferView extends BuiltInView {
  readonly #Class = viewClassOf(this.slot(0) as number)!;
  readonly #isTyped = this.#Class !== DataView;
  readonly #element = new this.#Class(element.buffer, 0) as ArrayLike<unknown>;
  readonly #step = this.#Class.BYTES_PER_ELEMENT ?? 1;
  readonly #byteOffset = this.slot(1) as number;
  readonly #buffer = this.value.word(this.address + SLOTS + 3) >>> TAG_SHIFT;
  /** The slot with the bytes of its buffer. */
  readonly #contents = this.value.word(
    this.value.addressOf(this.#buffer) + SLOTS + 1,
  );
  readonly #length = this.slot(2) as number >= 0
    ? this.slot(2) as number
    : Math.floor(
      (this.value.byteLengthOf(this.#contents) - this.#byteOffset) / this.#step,
    );

  protected get prototype(): object {
    return Object.getPrototypeOf(this.#element);
  }

  protected makeCopy(): object {
    return PartReader.copyAt(
      this.value,
      this.address,
      (node) => this.views.bufferOf(node),
    );
  }

  protected override ownCopy(): object {
    return this.#slice();
  }

  protected override call(method: Method, args: unknown[]): unknown {
    if (this.#isTyped) return super.call(method, args);
    // Each reads at most 8 bytes, from the offset that it is given.
    const offset = Math.trunc(Number(args[0])) || 0;
    const part = offset < 0
      ? this.#slice(0, 0)
      : this.#slice(offset, offset + 8);
    return method.call(part, 0, args[1]);
  }

  protected override own(key: string): unknown {
    const index = this.#isTyped ? indexOf(key) : -1;
    return index >= 0 && index < this.#length ? this.#read(index) : ABSENT;
  }

  protected override keys(): string[] {
    return this.#isTyped ? indexKeys(this.#length) : [];
  }

  protected makeMembers(): Members {
    const length = this.#length;
    const values = () => this.each(length, (i) => this.#read(i));
    const slice = (start?: number, end?: number) => this.#slice(start, end);
    const bufferOf = (): object => this.views.ofNode(this.#buffer);
    return {
      byteLength: length * this.#step,
      byteOffset: this.#byteOffset,
      get buffer(): object {
        return bufferOf();
      },
      [Symbol.toStringTag]: Reflect.get(this.#element, Symbol.toStringTag),
      ...this.#isTyped && {
        length,
        at: (index: number) => Array.prototype.at.call(this.proxy, index),
        slice,
        subarray: slice,
        values,
        [Symbol.iterator]: values,
      },
    };
  }

  #slice(start = 0, end = this.#length): object {
    const [first, last] = [start, end].map((index) => {
      const whole = Math.trunc(index) || 0;
      return whole < 0
        ? Math.max(0, this.#length + whole)
        : Math.min(whole, this.#length);
    });
    const step = this.#step;
    const from = this.#byteOffset + first * step;
    const byteLength = Math.max(0, last - first) * step;
    this.value.enter();
    const { buffer } = this.value.bytesOf(this.#contents, from, byteLength);
    return new this.#Class(buffer, 0);
  }

  #read(index: number): unknown {
    const step = this.#step;
    const byte = this.#byteOffset + index * step;
    const at = (this.#contents >>> TAG_SHIFT) + 1 + (byte >> 2);
    this.value.copyWords(at, step + 3 >> 2, element);
    return this.#element[(byte & 3) / step];
  }
}
