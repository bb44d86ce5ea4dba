/** The proxies that stand for a stored value's maps, sets, typed arrays, `DataView`s and errors. */
import { viewClassOf } from "../../payload/value/buffers.ts";
import { AS_COPY } from "../../payload/value/classify.ts";
import { TAG_SHIFT } from "../../payload/value/format.ts";
import { ABSENT, indexKeys, indexOf, NodeView } from "./node_views.ts";
import { readOnlyError } from "./node_views.ts";
import { PartReader } from "./part_reader.ts";
import { keyStepOf, MAP, SLOTS, TYPE } from "./value_format.ts";

/** The names of the built-in methods that change their object. */
export const WRITERS =
  /^(set|add$|delete$|clear$|getOrInsert|fill$|sort$|reverse$|copyWithin$)/;

export function refusing(method: string): () => never {
  return () => {
    throw readOnlyError(`call ${method}`);
  };
}

/** What it does not read in place, it asks of a copy. */
export class BuiltInView extends NodeView {
  #members: Record<string | symbol, unknown> | undefined;

  protected get prototype(): object {
    return Object.getPrototypeOf(this.copy);
  }

  protected makeCopy(): object {
    const { object, fill } = PartReader.builtInAt(
      this.value,
      this.address,
      (node) => this.views.ofNode(node),
    );
    fill();
    return object;
  }

  protected own(_key: string): unknown {
    return ABSENT;
  }

  protected keys(): string[] {
    return [];
  }

  /** The properties that need no copy. */
  protected makeMembers(): Record<string | symbol, unknown> {
    return {};
  }

  protected override inherited(
    key: string | symbol,
    receiver: unknown,
  ): unknown {
    const members = this.#members ??= this.makeMembers();
    if (Object.hasOwn(members, key)) return members[key];
    if (key === AS_COPY) return this.copy;
    if (!(key in this.prototype) && !this.hasHidden(key)) return undefined;
    if (key === "constructor") return this.prototype.constructor;
    if (typeof key === "string" && WRITERS.test(key)) return refusing(key);
    const { copy } = this;
    const member = Reflect.get(copy, key);
    if (typeof member !== "function") return member;
    const isGeneric = member === Reflect.get(Object.prototype, key);
    return member.bind(isGeneric ? receiver : copy);
  }

  /** Whether it has an own property that is not enumerable. */
  protected hasHidden(_key: string | symbol): boolean {
    return false;
  }
}

export class ErrorView extends BuiltInView {
  protected override hasHidden(key: string | symbol): boolean {
    return Object.hasOwn(this.copy, key);
  }

  override has(_: object, key: string | symbol): boolean {
    return key in this.copy;
  }
}

/** A `Map`, or a `Set`, in which each key is its own value. */
export class CollectionView extends BuiltInView {
  readonly #type = this.value.word(this.address + TYPE);

  protected override get prototype(): object {
    return this.#type === MAP ? Map.prototype : Set.prototype;
  }

  protected override makeMembers(): Record<string | symbol, unknown> {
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
        const view = this.views.ofNode(this.node);
        for (const [key, value] of entries()) {
          visit.call(thisArg, value, key, view);
        }
      },
      [Symbol.iterator]: isMap ? entries : values,
      [Symbol.toStringTag]: isMap ? "Map" : "Set",
    };
  }

  #find(key: unknown): number {
    const { value, address } = this;
    value.enter();
    if (Object(key) !== key) return value.find(address, key);
    const slot = this.views.slotOf(key as object);
    return slot === undefined ? 0 : value.find(address, slot, true);
  }
}

/** Any element is read through these. */
const element = new Int32Array(2);

type TypedArray = ArrayLike<unknown> & {
  slice(start?: number, end?: number): unknown;
};

/** Its slots are those that buffers.ts writes: its class, offset, length and buffer. */
export class TypedArrayView extends BuiltInView {
  readonly #Class = viewClassOf(this.slot(0) as number)!;
  readonly #element = new this.#Class(element.buffer, 0) as TypedArray;
  readonly #step = this.#Class.BYTES_PER_ELEMENT!;
  readonly #byteOffset = this.slot(1) as number;
  /** Where the bytes of its buffer start, after their number. */
  readonly #contents = 1 + this.#target(
    this.value.addressOf(this.#target(this.address, 3)),
    1,
  );
  readonly #length = this.slot(2) as number >= 0
    ? this.slot(2) as number
    : Math.floor(
      (this.value.word(this.#contents - 1) - this.#byteOffset) / this.#step,
    );

  protected override get prototype(): object {
    return Object.getPrototypeOf(this.#element);
  }

  protected override own(key: string): unknown {
    const index = indexOf(key);
    return index >= 0 && index < this.#length ? this.#read(index) : ABSENT;
  }

  protected override keys(): string[] {
    return indexKeys(this.#length);
  }

  protected override makeMembers(): Record<string | symbol, unknown> {
    const length = this.#length;
    const values = () => this.each(length, (i) => this.#read(i));
    const bufferOf = (): unknown => this.slot(3);
    return {
      length,
      byteLength: length * this.#step,
      byteOffset: this.#byteOffset,
      get buffer(): unknown {
        return bufferOf();
      },
      values,
      // A real one would let the program write to the copy that other methods read.
      subarray: (start?: number, end?: number) =>
        (this.copy as TypedArray).slice(start, end),
      [Symbol.iterator]: values,
    };
  }

  /** The address or the node that slot `i` of the node at `address` names. */
  #target(address: number, i: number): number {
    return this.value.word(address + SLOTS + i) >>> TAG_SHIFT;
  }

  #read(index: number): unknown {
    const step = this.#step;
    const byte = this.#byteOffset + index * step;
    this.value.copyWords(this.#contents + (byte >> 2), step + 3 >> 2, element);
    return this.#element[(byte & 3) / step];
  }
}
