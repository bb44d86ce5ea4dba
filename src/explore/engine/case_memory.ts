/**
 * The shared memory of a case, and the data that points into it.
 *
 * `setup` runs for every schedule, but sleeping workers cannot be sent new
 * buffers. So its nth `new SharedArrayBuffer` gets the same buffer each time,
 * zeroed, and what it returns travels as text that names buffers by number.
 */
import type { ControlBlock } from "./control_block.ts";
import { SharedLog } from "./shared_log.ts";
import { runSingleThreaded } from "./single_thread_platform.ts";
import { nameWord } from "./word_names.ts";

type ViewConstructor = new (
  buffer: SharedArrayBuffer,
  byteOffset: number,
  length: number,
) => ArrayBufferView;

interface Pointer {
  readonly $buffer: number;
  readonly view?: readonly [kind: string, byteOffset: number, length: number];
}

const RealSharedArrayBuffer = SharedArrayBuffer;

/** An address is a buffer's number above these bits, and a byte offset below. */
const OFFSET_BITS = 24;
const MAX_BYTES = 2 ** OFFSET_BITS;
const MAX_BUFFERS = 127;

/** The address of a word that the threads do not share. */
export const PRIVATE = -1;

function withAllocator<T>(
  allocate: (byteLength: number) => SharedArrayBuffer,
  fn: () => T,
): T {
  globalThis.SharedArrayBuffer = new Proxy(RealSharedArrayBuffer, {
    construct: (_target, [byteLength = 0]) => allocate(byteLength),
  });
  try {
    return runSingleThreaded("setup", fn);
  } finally {
    globalThis.SharedArrayBuffer = RealSharedArrayBuffer;
  }
}

/** Runs `setup` once, to learn which buffers it allocates. */
export function allocateBuffers(setup: () => unknown): SharedArrayBuffer[] {
  const buffers: SharedArrayBuffer[] = [];
  withAllocator((byteLength) => {
    if (byteLength > MAX_BYTES || buffers.length === MAX_BUFFERS) {
      throw new RangeError(
        `setup may allocate ${MAX_BUFFERS} buffers of up to ${MAX_BYTES} bytes, received ${byteLength} bytes for buffer ${buffers.length}`,
      );
    }
    buffers.push(new RealSharedArrayBuffer(byteLength));
    return buffers[buffers.length - 1];
  }, setup);
  return buffers;
}

export class CaseMemory {
  readonly #buffers: readonly SharedArrayBuffer[];
  readonly #data: SharedLog<{ shared: unknown }>;

  constructor(control: ControlBlock, buffers: readonly SharedArrayBuffer[]) {
    this.#buffers = buffers;
    this.#data = new SharedLog(control.sharedData, "the result of setup");
  }

  /** Runs `setup` on zeroed buffers and stores its result for the threads. */
  setUp(setup: () => unknown): void {
    let next = 0;
    const shared = withAllocator((byteLength) => {
      const buffer = this.#buffers[next++];
      if (buffer?.byteLength !== byteLength) {
        throw new Error(
          "setup must allocate the same buffers every time",
        );
      }
      new Uint8Array(buffer).fill(0);
      return buffer;
    }, setup);
    this.#data.clear();
    this.#data.append({ shared }, (_key, value) => this.#serialize(value));
  }

  /** A fresh copy of what `setup` returned. */
  shared(): unknown {
    return this.#deserialize(this.#data.entries()[0].shared);
  }

  addressOf(array: Int32Array, index: number): number {
    const buffer = this.#buffers.indexOf(array?.buffer as SharedArrayBuffer);
    if (buffer < 0 || !(index >= 0 && index < array.length)) return PRIVATE;
    return buffer << OFFSET_BITS |
      array.byteOffset + index * array.BYTES_PER_ELEMENT;
  }

  nameOf(address: number): string {
    if (address === PRIVATE) return "not shared";
    const buffer = this.#buffers[address >> OFFSET_BITS];
    return nameWord(this.shared(), buffer, address % MAX_BYTES);
  }

  #serialize(value: unknown): unknown {
    if (value instanceof RealSharedArrayBuffer) return this.#pointTo(value);
    if (ArrayBuffer.isView(value)) {
      const { buffer, byteOffset, byteLength, length } = value as Int32Array;
      const view = [value.constructor.name, byteOffset, length ?? byteLength];
      return { ...this.#pointTo(buffer), view };
    }
    const kind = Object(value) === value ? value!.constructor?.name : undefined;
    if (kind === undefined || kind === "Object" || kind === "Array") {
      return value;
    }
    throw new TypeError(
      `setup must return plain data, shared buffers and typed arrays, received a ${kind}`,
    );
  }

  #pointTo(buffer: ArrayBufferLike): Pointer {
    const $buffer = this.#buffers.indexOf(buffer as SharedArrayBuffer);
    if ($buffer >= 0) return { $buffer };
    throw new TypeError(
      "memory that setup returns must come from a `new SharedArrayBuffer` inside setup",
    );
  }

  #deserialize(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if ("$buffer" in value) {
      const { $buffer, view } = value as Pointer;
      if (view === undefined) return this.#buffers[$buffer];
      const View: ViewConstructor = Reflect.get(globalThis, view[0]);
      return new View(this.#buffers[$buffer], view[1], view[2]);
    }
    const fields = value as Record<string, unknown>;
    for (const key in fields) fields[key] = this.#deserialize(fields[key]);
    return fields;
  }
}
