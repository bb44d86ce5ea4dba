/** The proxies that stand for a stored value's ordinary objects and arrays. */
import { describe } from "../../memory/checks.ts";
import { defineKey } from "../../payload/value/received_shapes.ts";
import type { StoredValue } from "./stored_value.ts";
import * as format from "./value_format.ts";
import { INSPECT } from "../../runtime/inspect.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { SLOT_COUNT, SLOTS, TYPE } = format;

/** Under this key a view has its `NodeView`. */
export const NODE_VIEW: unique symbol = Symbol("node view");
/** What `own` gives for a key that is not there, since a property may be `undefined`. */
export const ABSENT: unique symbol = Symbol("absent");

/** The views of one stored value. */
export interface Views {
  readonly value: StoredValue;
  /** The primitive in a slot, or what stands for its node. */
  ofSlot(slot: number): unknown;
  ofNode(node: number): object;
  /** A real buffer for `node`: always the same, and never to be given to the program. */
  bufferOf(node: number): object;
  /** The slot that names `object`, if that stands for a node of this value. */
  slotOf(object: object): number | undefined;
}

/** The names of the built-in methods that change their object. */
export const WRITERS =
  /^(set|add$|delete$|clear$|getOrInsert|fill$|sort$|reverse$|copyWithin$)/;

/** Takes the place of such a method. */
export function refusing(method: string): () => never {
  return () => {
    throw readOnlyError(`call ${method}`);
  };
}

function readOnlyError(action: string): TypeError {
  return new TypeError(
    `Cannot ${action}: a view is read-only; change a copy from getValue, and store that with allocValue`,
  );
}

function* itemsOf<V>(
  value: StoredValue,
  count: number,
  item: (i: number) => V,
): Generator<V> {
  for (let i = 0; i < count; i++) {
    value.enter();
    yield item(i);
  }
}

/** The handler of one proxy. */
export abstract class NodeView implements ProxyHandler<object> {
  declare readonly views: Views;
  declare readonly value: StoredValue;
  declare readonly node: number;
  declare readonly address: number;
  declare readonly proxy: object;
  /** Made once, so that a cycle prints as one. */
  declare private printed: object | undefined;

  constructor(
    views: Views,
    node: number,
    address: number,
    target: object = {},
  ) {
    this.views = views;
    this.value = views.value;
    this.node = node;
    this.address = address;
    this.printed = undefined;
    // A closure, since whatever the target holds, a failed assertion walks through.
    // Node, Deno and Bun all print a proxy by its target, and ask that for this method.
    (target as Record<symbol, unknown>)[INSPECT] = () => this.print();
    this.proxy = new Proxy(target, this);
  }

  /** A real object of this kind, which holds views. */
  copy(): object {
    this.value.enter();
    return this.makeCopy();
  }

  private print(): unknown {
    try {
      this.value.enter();
      return this.printed ??= this.makeCopy();
    } catch (error) {
      return `[${(error as Error).message}]`;
    }
  }

  protected abstract get prototype(): object;
  protected abstract makeCopy(): object;
  /** The own enumerable property `key`, or `ABSENT`. */
  protected abstract own(key: string): unknown;
  protected abstract keys(): string[];

  /** Any other property. */
  protected inherited(key: string | symbol, receiver: unknown): unknown {
    return Reflect.get(this.prototype, key, receiver);
  }

  protected slot(i: number): unknown {
    return this.views.ofSlot(this.value.word(this.address + SLOTS + i));
  }

  /** Gives `item(i)` for each `i` below `count`. The program may pass safepoints in between. */
  protected each<V>(count: number, item: (i: number) => V): Iterable<V> {
    const iterator = itemsOf(this.value, count, item);
    // Like the built-in ones, it goes on after a loop has left it.
    return Object.assign(iterator, { return: undefined });
  }

  get(target: object, key: string | symbol, receiver: unknown): unknown {
    if (typeof key === "symbol") {
      if (key === NODE_VIEW) return this;
      if (key === INSPECT) return Reflect.get(target, key);
    }
    this.value.enter();
    const own = typeof key === "string" ? this.own(key) : ABSENT;
    return own === ABSENT ? this.inherited(key, receiver) : own;
  }

  has(_: object, key: string | symbol): boolean {
    this.value.enter();
    return (typeof key === "string" && this.own(key) !== ABSENT) ||
      key in this.prototype;
  }

  ownKeys(): (string | symbol)[] {
    this.value.enter();
    return this.keys();
  }

  getOwnPropertyDescriptor(
    _: object,
    key: string | symbol,
  ): PropertyDescriptor | undefined {
    this.value.enter();
    const value = typeof key === "string" ? this.own(key) : ABSENT;
    if (value === ABSENT) return undefined;
    // A proxy may call no property fixed that its target lacks.
    return { value, writable: false, enumerable: true, configurable: true };
  }

  getPrototypeOf(): object {
    return this.prototype;
  }

  set(_: object, key: string | symbol): never {
    throw readOnlyError(`set ${describe(key)}`);
  }

  defineProperty(_: object, key: string | symbol): never {
    throw readOnlyError(`define ${describe(key)}`);
  }

  deleteProperty(_: object, key: string | symbol): never {
    throw readOnlyError(`delete ${describe(key)}`);
  }

  setPrototypeOf(): never {
    throw readOnlyError("set the prototype");
  }

  preventExtensions(): never {
    throw readOnlyError("freeze or seal it");
  }

  protected withOwn(target: object): object {
    for (const key of this.keys()) defineKey(target, key, this.own(key));
    return target;
  }
}

export class ObjectView extends NodeView {
  private readonly keysAddress = this.value.addressOf(
    this.value.word(this.address + TYPE),
  );

  protected get prototype(): object {
    return Object.prototype;
  }

  protected makeCopy(): object {
    return this.withOwn({});
  }

  protected own(key: string): unknown {
    const i = this.value.find(this.keysAddress, key);
    return i === 0 ? ABSENT : this.slot(i - 1);
  }

  protected keys(): string[] {
    return this.value.keysAt(this.keysAddress);
  }
}

/** The array index that `key` spells, or -1. */
export function indexOf(key: string): number {
  let index = 0;
  for (let i = 0; i < key.length; i++) {
    const digit = key.charCodeAt(i) - 48;
    if (digit < 0 || digit > 9 || (i > 0 && index === 0)) return -1;
    index = 10 * index + digit;
  }
  return key === "" ? -1 : index;
}

export function indexKeys(length: number): string[] {
  return Array.from({ length }, (_, i) => `${i}`);
}

abstract class AnyArrayView extends NodeView {
  protected abstract readonly length: number;

  constructor(views: Views, node: number, address: number) {
    super(views, node, address, []);
  }

  protected get prototype(): object {
    return Array.prototype;
  }

  protected makeCopy(): object {
    return this.withOwn(Object.assign([], { length: this.length }));
  }

  protected override inherited(
    key: string | symbol,
    receiver: unknown,
  ): unknown {
    return key === "length" ? this.length : super.inherited(key, receiver);
  }

  override ownKeys(): (string | symbol)[] {
    return [...super.ownKeys(), "length"];
  }

  override getOwnPropertyDescriptor(
    target: object,
    key: string | symbol,
  ): PropertyDescriptor | undefined {
    // In all but its value, it must be like the target's.
    return key === "length"
      ? { value: this.length, writable: true }
      : super.getOwnPropertyDescriptor(target, key);
  }
}

export class ArrayView extends AnyArrayView {
  protected readonly length = this.value.word(this.address + SLOT_COUNT);

  protected own(key: string): unknown {
    const index = indexOf(key);
    return index >= 0 && index < this.length ? this.slot(index) : ABSENT;
  }

  protected keys(): string[] {
    return indexKeys(this.length);
  }

  protected override inherited(
    key: string | symbol,
    receiver: unknown,
  ): unknown {
    // The array's own iterator would spell each index as a string.
    return key === Symbol.iterator
      ? () => this.each(this.length, (i) => this.slot(i))
      : super.inherited(key, receiver);
  }
}

/** An array with holes or named properties. */
export class SparseArrayView extends AnyArrayView {
  protected readonly length = this.slot(0) as number;

  protected own(key: string): unknown {
    const i = this.value.find(this.address, key);
    return i === 0 ? ABSENT : this.slot(i + 1);
  }

  protected keys(): string[] {
    return this.value.keysAt(this.address);
  }
}
