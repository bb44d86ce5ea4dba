/** What stands for each node of a stored value in a view. Each is made when it is first read. */
import { ANY_VIEW } from "../../payload/value/built_ins.ts";
import { standIns } from "../../payload/value/classify.ts";
import * as tokens from "../../payload/value/format.ts";
import { BufferView, CollectionView } from "./built_in_views.ts";
import { ArrayView, NODE_VIEW, NodeView, ObjectView } from "./node_views.ts";
import {
  refusing,
  SparseArrayView,
  type Views,
  WRITERS,
} from "./node_views.ts";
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

/** What is known of an object that a view has given out. */
type StandIn = Pick<NodeView, "value" | "node" | "copy">;

class ValueViews implements Views {
  readonly value: StoredValue;
  /** By node, in groups, so that a first look costs the same for a value of any size. */
  private readonly made: (object | undefined)[][] = [];
  #buffers: Map<number, object> | undefined;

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
    const type = this.value.word(address + TYPE);
    const Class = type >= 0
      ? ObjectView
      : type === ARRAY
      ? ArrayView
      : type === SPARSE && SparseArrayView;
    if (Class) {
      return group[node & GROUP_BITS] = new Class(this, node, address).proxy;
    }
    const object = this.#builtIn(node, address, type);
    // Nothing can keep a program from writing to a buffer, so each read gets its own.
    if (!(object instanceof ArrayBuffer)) group[node & GROUP_BITS] = object;
    return object;
  }

  bufferOf(node: number): object {
    const buffers = this.#buffers ??= new Map();
    if (!buffers.has(node)) buffers.set(node, this.ofNode(node));
    return buffers.get(node)!;
  }

  slotOf(object: object): number | undefined {
    const view = Reflect.get(object, NODE_VIEW);
    const known = view instanceof NodeView && view.proxy === object
      ? view
      : standIns.get(object) as StandIn | undefined;
    if (known?.value.isSameAs(this.value)) {
      return known.node << TAG_SHIFT | NODE;
    }
  }

  #builtIn(node: number, address: number, type: number): object {
    const Class = type === MAP || type === SET
      ? CollectionView
      : flipBuiltIn(type) === ANY_VIEW && BufferView;
    if (Class) {
      const view = new Class(this, node, address);
      standIns.set(view.proxy, view);
      return view.proxy;
    }
    const object = this.#realObject(address);
    const { value } = this;
    const copy = (): object => {
      if (!(object instanceof Error)) return object;
      value.enter();
      return PartReader.copyAt(
        this.value,
        address,
        (node) => this.ofNode(node),
      );
    };
    const standIn: StandIn = { value, node, copy };
    standIns.set(object, standIn);
    return object;
  }

  /** A copy, for a kind that is small or is of use only as a real object. */
  #realObject(address: number): object {
    // An error's cause is made when it is read, or a long chain of them would take stack.
    let cause: number | undefined;
    let object = PartReader.copyAt(
      this.value,
      address,
      (node) => (cause = node, this),
    );
    if (cause !== undefined) {
      Object.defineProperty(object, "cause", {
        get: () => (this.value.enter(), this.ofNode(cause!)),
      });
    }
    if (object instanceof Date) object = new ReadonlyDate(object);
    // A pattern writes to its own `lastIndex`.
    return object instanceof RegExp ? object : Object.freeze(object);
  }
}

export function viewOf(value: StoredValue): unknown {
  return new ValueViews(value).ofSlot(value.word(format.ROOT_SLOT));
}
