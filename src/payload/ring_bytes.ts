/** The shared bytes that hold a ring's values. What is too long for their end goes on at their start. */
import { CodeUnits, type Width } from "./code_units.ts";
import { allocateBytes, copyWordsToScratch, incoming } from "./scratch.ts";
import { partOf } from "./typed_arrays.ts";

/** Each `start` is a multiple of 4, and lies inside. */
export class RingBytes {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  private units: CodeUnits | undefined = undefined;

  constructor(buffer: ArrayBufferLike, byteOffset: number, length: number) {
    this.bytes = new Uint8Array(buffer, byteOffset, length);
    this.words = new Int32Array(buffer, byteOffset, length >> 2);
  }

  /** The byte that is `offset` on from `start`, by no more than one lap. */
  advance(start: number, offset: number): number {
    const beyond = start + offset - this.bytes.length;
    return beyond < 0 ? start + offset : beyond;
  }

  write(start: number, source: Uint8Array): void {
    const room = this.bytes.length - start;
    if (source.length <= room) return this.bytes.set(source, start);
    const { length } = source;
    this.bytes.set(partOf(source, 0, room), start);
    this.bytes.set(partOf(source, room, length));
  }

  writeText(start: number, text: string, width: Width): void {
    const room = (this.bytes.length - start) / width;
    if (text.length > room) {
      this.writeText(start, text.slice(0, room), width);
      this.writeText(0, text.slice(room), width);
    } else this.codeUnits().write(text, start, width);
  }

  /** Copies to the front of `incoming`, which must be long enough. */
  copyToScratch(start: number, length: number): void {
    if (start + length > this.bytes.length) {
      this.copyInto(incoming.bytes, start, length);
    } else copyWordsToScratch(this.words, start >> 2, length);
  }

  /** A copy that may share its buffer with other private bytes. */
  copy(start: number, length: number): Uint8Array {
    return this.copyInto(allocateBytes(length), start, length);
  }

  /** A copy with a buffer of its own. */
  slice(start: number, length: number): Uint8Array {
    return start + length <= this.bytes.length
      ? this.bytes.slice(start, start + length)
      : this.copyInto(new Uint8Array(length), start, length);
  }

  readText(start: number, length: number, width: Width): string {
    const room = this.bytes.length - start;
    if (length > room) {
      return this.readText(start, room, width) +
        this.readText(0, length - room, width);
    }
    return this.codeUnits().read(start, start + length, width);
  }

  private codeUnits(): CodeUnits {
    return this.units ??= new CodeUnits(this.bytes);
  }

  private copyInto(
    target: Uint8Array,
    start: number,
    length: number,
  ): Uint8Array {
    const room = this.bytes.length - start;
    target.set(this.bytes.subarray(start, start + length));
    if (length > room) target.set(this.bytes.subarray(0, length - room), room);
    return target;
  }
}
