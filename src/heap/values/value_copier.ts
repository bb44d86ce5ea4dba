/**
 * Copies a stored value out of the heap, from its last node to its first. The objects that a node
 * names are then made already, unless they were first met elsewhere. Such a one is made empty, and
 * filled in its turn. So no depth takes stack.
 */
import { TAG_BITS } from "../../payload/value/format.ts";
import {
  defineKey,
  ReceivedShape,
} from "../../payload/value/received_shapes.ts";
import { PartReader } from "./part_reader.ts";
import type { StoredValue } from "./stored_value.ts";
import { ARRAY, KEYS, NODE, NODE_COUNT } from "./value_format.ts";
import { ROOT_SLOT, SLOT_COUNT, TYPE } from "./value_format.ts";

class Copier {
  private readonly value: StoredValue;
  /** By node: its copy, or the shape of a node of keys. */
  private readonly objects: (object | undefined)[];
  private readonly fills = new Map<number, () => void>();

  constructor(value: StoredValue) {
    this.value = value;
    this.objects = new Array(value.word(NODE_COUNT)).fill(undefined);
  }

  copy(): object {
    const { value } = this;
    for (let node = this.objects.length - 1; node >= 0; node--) {
      const address = value.addressOf(node);
      const type = value.word(address + TYPE);
      if (type >= 0) this.fillObject(node, address, type);
      else if (type === ARRAY) this.fillArray(node, address);
      else if (type !== KEYS) {
        this.objectOf(node);
        this.fills.get(node)!();
        this.fills.delete(node);
      }
    }
    return this.objects[0]!;
  }

  private readonly objectOf = (node: number): object =>
    this.objects[node] ??= this.makeEmpty(node);

  private makeEmpty(node: number): object {
    const { value } = this;
    const address = value.addressOf(node);
    const type = value.word(address + TYPE);
    if (type >= 0) return {};
    if (type === ARRAY) return new Array(value.word(address + SLOT_COUNT));
    if (type === KEYS) return new ReceivedShape(value.keysAt(address));
    const { object, fill } = PartReader.builtInAt(
      value,
      address,
      this.objectOf,
    );
    this.fills.set(node, fill);
    return object;
  }

  private fillObject(node: number, address: number, keysNode: number): void {
    const shape = this.objectOf(keysNode) as ReceivedShape;
    const { objects, value, objectOf } = this;
    if (shape.make !== undefined && objects[node] === undefined) {
      const made = shape.make(new PartReader(value, address, objectOf));
      // Unless it has named itself.
      if ((objects[node] ??= made) === made) return;
    }
    shape.countUse();
    const object = objectOf(node);
    const reader = new PartReader(value, address, objectOf);
    for (const key of shape.keys) defineKey(object, key, reader.read());
  }

  private fillArray(node: number, address: number): void {
    const array = this.objectOf(node) as unknown[];
    const reader = new PartReader(this.value, address, this.objectOf);
    for (let i = 0; i < array.length; i++) array[i] = reader.read();
  }
}

export function copyValue(value: StoredValue): unknown {
  const root = value.word(ROOT_SLOT);
  return (root & TAG_BITS) === NODE
    ? new Copier(value).copy()
    : value.primitiveOf(root);
}
