/** Reads words, numbers, strings and bytes, and never past the end of a message. */
import { CodeUnits, type Width } from "../code_units.ts";
import { decodeText } from "../text.ts";
import { damaged } from "./format.ts";

/**
 * Short strings are cut from one that the runtime makes of this many bytes of the message, which is
 * several times as fast as making each. Each may keep all of that one alive.
 */
const CHUNK_BYTES = 2048;

export class Input {
  /** The next word to read. */
  at = 0;
  /** The first word not to read. */
  end = 0;
  readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly floats: DataView;
  private readonly units: CodeUnits;
  private latin1 = "";
  private latin1Start = 0;
  private latin1End = 0;
  private utf16 = "";
  private utf16Start = 0;
  private utf16End = 0;

  /** `bytes` start at a multiple of 4. */
  constructor(bytes: Uint8Array) {
    const { buffer, byteOffset, length } = bytes;
    this.words = new Int32Array(buffer, byteOffset, length >> 2);
    this.bytes = bytes;
    this.floats = new DataView(buffer, byteOffset, length);
    this.units = new CodeUnits(bytes);
  }

  /** Reads the words from `at` up to `end` from now on. */
  seek(at: number, end: number): void {
    this.at = at;
    this.end = end;
    this.latin1End = this.utf16End = 0;
  }

  /** Passes over `count` words, and returns the first. */
  take(count: number): number {
    const { at } = this;
    if (count > this.end - at) throw damaged();
    this.at = at + count;
    return at;
  }

  readWord(): number {
    return this.words[this.take(1)];
  }

  readFloat(): number {
    return this.floats.getFloat64(4 * this.take(2), true);
  }

  readShortLatin1(length: number): string {
    const start = 4 * this.take(length + 3 >> 2);
    if (start + length >= this.latin1End) this.nextLatin1(start);
    const from = start - this.latin1Start;
    return this.latin1.substring(from, from + length);
  }

  readShortUtf16(length: number): string {
    const start = 4 * this.take(length + 1 >> 1);
    if (start + 2 * length >= this.utf16End) this.nextUtf16(start);
    const from = start - this.utf16Start >> 1;
    return this.utf16.substring(from, from + length);
  }

  readLongUtf8(): string {
    return decodeText(this.readBytes(this.readWord() >>> 0));
  }

  readLongUnits(width: Width): string {
    const length = this.readWord() >>> 0;
    const start = 4 * this.take(Math.ceil(length / 4));
    return this.units.read(start, start + length, width);
  }

  /** A view, which lasts no longer than the message. */
  readBytes(length: number): Uint8Array {
    const start = 4 * this.take(Math.ceil(length / 4));
    return this.bytes.subarray(start, start + length);
  }

  private nextLatin1(start: number): void {
    const end = Math.min(start + CHUNK_BYTES, 4 * this.end);
    this.latin1 = this.units.readLatin1(start, end);
    this.latin1Start = start;
    this.latin1End = end + 1;
  }

  private nextUtf16(start: number): void {
    const end = Math.min(start + CHUNK_BYTES, 4 * this.end);
    this.utf16 = this.units.readUtf16(start, end);
    this.utf16Start = start;
    this.utf16End = end + 1;
  }
}
