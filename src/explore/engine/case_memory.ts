/**
 * The shared memory of a case, and the data that points into it.
 *
 * Plain data that `setup` returns travels to the threads as text that names buffers by number.
 * Anything else, such as an instance with private fields, cannot be copied. Each thread then makes
 * its own by running `setup` again on the same buffers, and puts their contents back afterwards.
 */
import { addressIn, PRIVATE } from "./address.ts";
import { bufferOf, forbidGrowth, setUpAgain } from "./allocations.ts";
import type { CaseLayout } from "./case_layout.ts";
import type { ControlBlock } from "./control_block.ts";
import { native } from "./natives.ts";
import { bufferBehind } from "./shared_data.ts";
import { SharedLog } from "./shared_log.ts";
import { nameWord } from "./word_names.ts";

type ViewConstructor = new (
  buffer: SharedArrayBuffer,
  byteOffset: number,
  length: number,
) => ArrayBufferView;

interface Pointer {
  readonly $buffer: number;
  readonly isWasmMemory?: boolean;
  readonly view?: readonly [kind: string, byteOffset: number, length: number];
}

export class CaseMemory {
  readonly layout: CaseLayout;
  readonly buffers: readonly SharedArrayBuffer[];
  /** Each buffer, through a view that nothing watches. */
  readonly bytes: readonly Uint8Array[];
  readonly #data: SharedLog<{ shared: unknown }>;

  constructor(control: ControlBlock, layout: CaseLayout) {
    this.layout = layout;
    this.buffers = layout.allocations.map(forbidGrowth).map(bufferOf);
    this.bytes = this.buffers.map((buffer) => new native.Uint8Array(buffer));
    this.#data = new SharedLog(control.sharedData, "the result of setup");
  }

  /** Runs `setup` on zeroed buffers, for a new schedule. */
  setUp(setup: () => unknown): void {
    const shared = setUpAgain(this.layout.allocations, setup);
    if (!this.layout.isPlain) return;
    this.#data.clear();
    this.#data.append({ shared }, (_key, value) => this.#serialize(value));
  }

  /** A fresh copy of what `setup` returned. */
  shared(setup: () => unknown): unknown {
    if (this.layout.isPlain) {
      return this.#deserialize(this.#data.entries()[0].shared);
    }
    const saved = this.bytes.map((bytes) => bytes.slice());
    try {
      return setUpAgain(this.layout.allocations, setup);
    } finally {
      this.bytes.forEach((bytes, number) => bytes.set(saved[number]));
    }
  }

  addressOf(array: Int32Array, index: number): number {
    const start = addressIn(this.buffers, array?.buffer);
    if (start === PRIVATE || !(index >= 0 && index < array.length)) {
      return PRIVATE;
    }
    return start + array.byteOffset + (index | 0) * array.BYTES_PER_ELEMENT;
  }

  nameOf(address: number): string {
    return nameWord(this.layout.names, address);
  }

  #serialize(value: unknown): unknown {
    const buffer = bufferBehind(value);
    if (buffer === undefined) return value;
    const $buffer = this.buffers.indexOf(buffer as SharedArrayBuffer);
    if ($buffer < 0) {
      throw new TypeError("setup must return the same buffers every time");
    }
    if (!ArrayBuffer.isView(value)) {
      return { $buffer, isWasmMemory: value !== buffer || undefined };
    }
    const { byteOffset, byteLength, length } = value as Int32Array;
    const view = [value.constructor.name, byteOffset, length ?? byteLength];
    return { $buffer, view };
  }

  #deserialize(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if ("$buffer" in value) {
      const { $buffer, isWasmMemory, view } = value as Pointer;
      if (isWasmMemory) return this.layout.allocations[$buffer];
      if (view === undefined) return this.buffers[$buffer];
      const View: ViewConstructor = Reflect.get(globalThis, view[0]);
      return new View(this.buffers[$buffer], view[1], view[2]);
    }
    const fields = value as Record<string, unknown>;
    for (const key in fields) fields[key] = this.#deserialize(fields[key]);
    return fields;
  }
}
