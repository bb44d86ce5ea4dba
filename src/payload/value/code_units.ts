/** A string's code units to and from bytes, unchanged: UTF-8 would lose a lone surrogate. */
import { builtin } from "../../runtime/builtin.ts";

/** What `write` and `toString` of a `Buffer` call. Node, Deno and Bun all have these, undocumented. */
interface NodeBuffer {
  ucs2Write(text: string, start: number, byteLength: number): number;
  ucs2Slice(start: number, end: number): string;
  latin1Slice(start: number, end: number): string;
}

interface Buffers {
  readonly Buffer: { from(buffer: ArrayBufferLike): NodeBuffer };
}

const METHODS = ["ucs2Write", "ucs2Slice", "latin1Slice"];
/** Well below any engine's limit on the arguments of a call. */
const UNITS_PER_CALL = 4096;
/** Deno's `ucs2Write` takes six times as long as a loop. */
const HAS_FAST_WRITE = !("Deno" in globalThis);

/** The code units in one buffer. Offsets are in bytes. */
export class CodeUnits {
  readonly #bytes: Uint8Array;
  readonly #units: Uint16Array;
  /** Many times faster than `String.fromCharCode`, but browsers have none. */
  readonly #buffer: NodeBuffer | undefined;

  constructor(buffer: ArrayBufferLike) {
    this.#bytes = new Uint8Array(buffer);
    this.#units = new Uint16Array(buffer, 0, buffer.byteLength >> 1);
    const view = builtin<Buffers>("node:buffer")?.Buffer.from(buffer);
    this.#buffer = view && METHODS.every((name) => name in view)
      ? view
      : undefined;
  }

  writeUtf16(text: string, start: number): void {
    const { length } = text;
    if (HAS_FAST_WRITE && length > 32 && this.#buffer !== undefined) {
      this.#buffer.ucs2Write(text, start, 2 * length);
      return;
    }
    const units = this.#units;
    const first = start >> 1;
    for (let i = 0; i < length; i++) units[first + i] = text.charCodeAt(i);
  }

  readLatin1(start: number, end: number): string {
    return this.#buffer?.latin1Slice(start, end) ??
      fromUnits(this.#bytes.subarray(start, end));
  }

  readUtf16(start: number, end: number): string {
    return this.#buffer?.ucs2Slice(start, end) ??
      fromUnits(this.#units.subarray(start >> 1, end >> 1));
  }
}

function fromUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    const some = units.subarray(at, at + UNITS_PER_CALL);
    text += Reflect.apply(String.fromCharCode, undefined, some);
  }
  return text;
}
