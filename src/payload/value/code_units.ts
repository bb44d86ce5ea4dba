/** A string's code units to and from bytes, unchanged: UTF-8 would lose a lone surrogate. */
import { builtin } from "../../runtime/builtin.ts";

interface NodeBuffer {
  write(text: string, at: number, encoding: "utf16le"): number;
  toString(encoding: "latin1" | "utf16le", start: number, end: number): string;
}

interface Buffers {
  readonly Buffer: { from(buffer: ArrayBufferLike): NodeBuffer };
}

/** Well below any engine's limit on the arguments of a call. */
const UNITS_PER_CALL = 4096;
/** Deno's `write` takes six times as long as a loop. */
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
    this.#buffer = builtin<Buffers>("node:buffer")?.Buffer.from(buffer);
  }

  writeUtf16(text: string, start: number): void {
    const { length } = text;
    if (HAS_FAST_WRITE && length > 32 && this.#buffer !== undefined) {
      this.#buffer.write(text, start, "utf16le");
      return;
    }
    const units = this.#units;
    const first = start >> 1;
    for (let i = 0; i < length; i++) units[first + i] = text.charCodeAt(i);
  }

  readLatin1(start: number, end: number): string {
    return this.#buffer?.toString("latin1", start, end) ??
      fromUnits(this.#bytes.subarray(start, end));
  }

  readUtf16(start: number, end: number): string {
    return this.#buffer?.toString("utf16le", start, end) ??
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
