/** A string's code units to and from bytes, unchanged: UTF-8 would lose a lone surrogate. */
import { builtin } from "../runtime/builtin.ts";
import { MISCOUNTS_READ } from "../runtime/releases.ts";
import { encodeTextInto } from "./text.ts";

/** What `write` and `toString` of a `Buffer` call. Node, Deno and Bun all have these, undocumented. */
interface NodeBuffer {
  latin1Write(text: string, start: number, byteLength: number): number;
  ucs2Write(text: string, start: number, byteLength: number): number;
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
}

interface BufferClass {
  readonly prototype: object;
  from(buffer: ArrayBufferLike, start: number, length: number): NodeBuffer;
  byteLength(text: string): number;
}

/** The bytes of each code unit of a string. */
export type Width = 1 | 2;

const METHODS = ["latin1Write", "ucs2Write", "latin1Slice", "ucs2Slice"];
/** Well below any engine's limit on the arguments of a call. */
const UNITS_PER_CALL = 4096;
/** Deno's `latin1Write` is no faster than a loop, and its `ucs2Write` takes six times as long. */
const HAS_FAST_WRITE = !("Deno" in globalThis);
/** Up to this length, a loop is faster than a call of the runtime. */
const LONGEST_LOOPED = 32;
/** V8 answers at once for a string that it keeps in a byte for each unit. JavaScriptCore looks at each. */
const ABOVE_LATIN1 = /[\u0100-\uffff]/;
const HAS_FAST_LENGTH = "Bun" in globalThis;

/** The code units in some bytes, which start at a multiple of 4. Offsets are in bytes. */
export class CodeUnits {
  readonly #bytes: Uint8Array;
  readonly #units: Uint16Array;
  readonly #Buffer: BufferClass | undefined;
  /** Many times faster than `String.fromCharCode`, but browsers have none. */
  readonly #buffer: NodeBuffer | undefined;

  constructor(bytes: Uint8Array) {
    const { buffer, byteOffset, length } = bytes;
    this.#bytes = bytes;
    this.#units = new Uint16Array(buffer, byteOffset, length >> 1);
    const Buffer = this.#Buffer = builtin<{ Buffer: BufferClass }>(
      "node:buffer",
    )?.Buffer;
    this.#buffer = Buffer && METHODS.every((name) => name in Buffer.prototype)
      ? Buffer.from(buffer, byteOffset, length)
      : undefined;
  }

  /** False where a `TextDecoder` makes a long string faster. */
  get isFast(): boolean {
    return this.#buffer !== undefined;
  }

  isLatin1(text: string): boolean {
    const isAscii = HAS_FAST_LENGTH &&
      this.#Buffer?.byteLength(text) === text.length;
    return isAscii || !ABOVE_LATIN1.test(text);
  }

  write(text: string, start: number, width: Width): void {
    if (width === 1) this.#writeLatin1(text, start);
    else this.writeUtf16(text, start);
  }

  read(start: number, end: number, width: Width): string {
    return width === 1
      ? this.readLatin1(start, end)
      : this.readUtf16(start, end);
  }

  #writeLatin1(text: string, start: number): void {
    const { length } = text;
    if (HAS_FAST_WRITE && this.#buffer) {
      this.#buffer.latin1Write(text, start, length);
      return;
    }
    const bytes = this.#bytes.subarray(start, start + length);
    // UTF-8 fits only if the text is ASCII. A browser refuses to encode into shared memory.
    const mayEncode = this.#buffer && !MISCOUNTS_READ;
    if (mayEncode && encodeTextInto(text, bytes).read === length) return;
    for (let i = 0; i < length; i++) bytes[i] = text.charCodeAt(i);
  }

  writeUtf16(text: string, start: number): void {
    const { length } = text;
    if (HAS_FAST_WRITE && length > LONGEST_LOOPED && this.#buffer) {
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
