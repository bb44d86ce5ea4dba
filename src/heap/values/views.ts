/** What stands for each node of a stored value in a view. Each is made when it is first read. */
import { ANY_VIEW, ERROR_KIND } from "../../payload/value/built_ins.ts";
import { viewClassOf } from "../../payload/value/buffers.ts";
import * as tokens from "../../payload/value/format.ts";
import { BuiltInView, CollectionView, ErrorView } from "./built_in_views.ts";
import { refusing, TypedArrayView, WRITERS } from "./built_in_views.ts";
import { ArrayView, NODE_VIEW, type NodeView } from "./node_views.ts";
import { ObjectView, SparseArrayView, type Views } from "./node_views.ts";
import { PartReader } from "./part_reader.ts";
import type { StoredValue } from "./stored_value.ts";
import * as format from "./value_format.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { TAG_BITS, TAG_SHIFT } = tokens;
const { ARRAY, flipBuiltIn, MAP, NODE, SET, SPARSE, TYPE } = format;

const GROUP_SHIFT = 8;
const GROUP_BITS = (1 << GROUP_SHIFT) - 1;

/** A real one, since the methods of other objects take no proxy for a date. */
class ReadonlyDate extends Date {}
for (const name of Object.getOwnPropertyNames(Date.prototype)) {
  if (!WRITERS.test(name) && name !== "constructor") continue;
  const value = name === "constructor" ? Date : refusing(name);
  Object.defineProperty(ReadonlyDate.prototype, name, { value });
}

class ValueViews implements Views {
  readonly value: StoredValue;
  /** By node, in groups, so that a first look costs the same for a value of any size. */
  private readonly made: (object | undefined)[][] = [];
  /** The nodes of those that are no proxy. */
  #nodes: WeakMap<object, number> | undefined;

  constructor(value: StoredValue) {
    this.value = value;
  }

  ofSlot(slot: number): unknown {
    return (slot & TAG_BITS) === NODE
      ? this.ofNode(slot >>> TAG_SHIFT)
      : this.value.primitiveOf(slot);
  }

  ofNode(node: number): object {
    const group = this.made[node >> GROUP_SHIFT] ??= [];
    const made = group[node & GROUP_BITS];
    if (made !== undefined) return made;
    const address = this.value.addressOf(node);
    const Class = this.#classAt(address);
    const object = Class
      ? new Class(this, node, address).proxy()
      : this.#copy(node, address);
    // Nothing can keep a program from writing to a buffer, so each read gets its own.
    if (Class || !(object instanceof ArrayBuffer)) {
      group[node & GROUP_BITS] = object;
    }
    return object;
  }

  slotOf(object: object): number | undefined {
    const view = (object as { [NODE_VIEW]?: NodeView })[NODE_VIEW];
    const node = view?.value.isSameAs(this.value)
      ? view.node
      : this.#nodes?.get(object);
    return node === undefined ? undefined : node << TAG_SHIFT | NODE;
  }

  /** Undefined for a kind that is of use only as a real object. */
  #classAt(
    address: number,
  ): (new (views: Views, node: number, at: number) => NodeView) | undefined {
    const type = this.value.word(address + TYPE);
    if (type >= 0) return ObjectView;
    if (type === ARRAY) return ArrayView;
    if (type === SPARSE) return SparseArrayView;
    if (type === MAP || type === SET) return CollectionView;
    if (flipBuiltIn(type) === ERROR_KIND) return ErrorView;
    if (flipBuiltIn(type) !== ANY_VIEW) return undefined;
    const Class = viewClassOf(this.value.primitiveAt(address, 0) as number);
    return Class === DataView ? BuiltInView : TypedArrayView;
  }

  #copy(node: number, address: number): object {
    const ofNode = (node: number): object => this.ofNode(node);
    let { object } = PartReader.builtInAt(this.value, address, ofNode);
    if (object instanceof Date) object = new ReadonlyDate(object);
    // A pattern writes to its own `lastIndex`.
    if (!(object instanceof RegExp)) Object.freeze(object);
    (this.#nodes ??= new WeakMap()).set(object, node);
    return object;
  }
}

export function viewOf(value: StoredValue): unknown {
  return new ValueViews(value).ofSlot(value.word(format.ROOT_SLOT));
}
