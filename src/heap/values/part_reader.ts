import { BUILT_INS } from "../../payload/value/built_ins.ts";
import type { ValueReader } from "../../payload/value/codec.ts";
import { TAG_BITS, TAG_SHIFT } from "../../payload/value/format.ts";
import type { StoredValue } from "./stored_value.ts";
import { flipBuiltIn, NODE, SLOTS, TYPE } from "./value_format.ts";

/** Reads the slots of a node in turn. `objectOf` gives what stands for the nodes that they name. */
export class PartReader implements ValueReader {
  private at: number;
  private readonly value: StoredValue;
  private readonly objectOf: (node: number) => object;

  constructor(
    value: StoredValue,
    address: number,
    objectOf: (node: number) => object,
  ) {
    this.at = address + SLOTS;
    this.value = value;
    this.objectOf = objectOf;
  }

  /** Makes the built-in object at `address`. `fill` then gives it the values that it holds. */
  static builtInAt(
    value: StoredValue,
    address: number,
    objectOf: (node: number) => object,
  ): { object: object; fill(): void } {
    const builtIn = BUILT_INS[flipBuiltIn(value.word(address + TYPE))];
    const reader = new PartReader(value, address, objectOf);
    const object = builtIn.read(reader);
    return { object, fill: () => builtIn.fill?.(object as never, reader) };
  }

  /** Does both at once. */
  static copyAt(
    value: StoredValue,
    address: number,
    objectOf: (node: number) => object,
  ): object {
    const { object, fill } = PartReader.builtInAt(value, address, objectOf);
    fill();
    return object;
  }

  read(): unknown {
    const slot = this.value.word(this.at++);
    return (slot & TAG_BITS) === NODE
      ? this.objectOf(slot >>> TAG_SHIFT)
      : this.value.primitiveOf(slot);
  }

  readString(): string {
    return this.read() as string;
  }

  readNumber(): number {
    return this.read() as number;
  }

  readCount(): number {
    return this.read() as number;
  }

  readContents(): Uint8Array<ArrayBuffer> {
    const { value } = this;
    const slot = value.word(this.at++);
    return value.bytesOf(slot, 0, value.byteLengthOf(slot));
  }

  tryReadBuffer(): undefined {}

  add<V>(value: V): V {
    return value;
  }

  addAfter<V>(make: () => V): V {
    return make();
  }
}
