/** Writes words, numbers, strings and bytes into memory that grows as need be. */
import { describe } from "../../memory/checks.ts";
import { CodeUnits, type Width } from "../code_units.ts";
import { Scratch } from "../scratch.ts";
import { encodeTextInto } from "../text.ts";
import * as format from "./format.ts";
import { Pieces, SHORTEST_PIECE } from "./pieces.ts";
import { cannotCopy } from "./refusal.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { FLOAT, LONG_UTF16, LONG_UTF8, LONGEST_SHORT_STRING } = format;
const { LONG_LATIN1, SHORT_LATIN1, SHORT_UTF16, STRING_PIECE, TAG_SHIFT } =
  format;

const FIRST_BYTES = 16 * 1024;
/** An output whose memory has grown past this is not used again. */
const MOST_KEPT_BYTES = 4 * 2 ** 20;
/** With fewer bytes, the two copies that a piece saves cost less than its upkeep. */
const SHORTEST_STRING_PIECE = 4096;
/** How many code units of a long string show whether it is mostly ASCII. */
const SAMPLES = 8;

/** Thrown once a message is sure to be longer than its ring takes. */
export class TooLong {}

/** Whether twice `value` is its token. */
export const isSmallInteger = (value: number): boolean =>
  Number.isInteger(value) && value < 1073741824 && value >= -1073741824 &&
  (value !== 0 || 1 / value > 0);
// V8 loads an export at each use, even in its own module.
const fitsToken = isSmallInteger;

export class Output {
  /** The next word to write. */
  protected at = 0;
  /** Memory does not grow for a message that is longer than this. */
  protected maxBytes = 0;
  protected pieces: Pieces | undefined = undefined;
  protected scratch: Scratch = new Scratch(FIRST_BYTES);
  protected words: Int32Array = this.scratch.words;
  private bytes: Uint8Array = this.scratch.bytes;
  private floats = new DataView(this.scratch.bytes.buffer);
  private units = new CodeUnits(this.scratch.bytes);

  get isWorthKeeping(): boolean {
    return this.words.length <= MOST_KEPT_BYTES >> 2;
  }

  /** Returns the first of `count` words that are the caller's to fill. `words` may be new. */
  take(count: number): number {
    const { at } = this;
    if (at + count > this.words.length) this.grow(count, count);
    this.at = at + count;
    return at;
  }

  writeWord(word: number): void {
    const at = this.take(1);
    this.words[at] = word;
  }

  writeNumber(value: number): void {
    if (fitsToken(value)) return this.writeWord(value << 1);
    const at = this.take(3);
    this.words[at] = FLOAT;
    this.floats.setFloat64(4 * at + 4, value, true);
  }

  writeString(text: string): void {
    const { length } = text;
    if (length > LONGEST_SHORT_STRING) return this.writeLongString(text, true);
    const at = this.take(length + 7 >> 2);
    const { words, bytes } = this;
    // Equal keys must give equal words.
    words[this.at - 1] = 0;
    words[at] = length << TAG_SHIFT | SHORT_LATIN1;
    const start = 4 * at + 4;
    let all = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      all |= unit;
      bytes[start + i] = unit;
    }
    if (all <= 0xff) return;
    this.at = at + 1;
    words[at] = length << TAG_SHIFT | SHORT_UTF16;
    const wideStart = this.takeBytes(2 * length);
    this.units.writeUtf16(text, wideStart);
  }

  /** Refuses any other primitive that has no token, and a function. */
  writeBigIntOrRefuse(value: unknown): void {
    if (typeof value !== "bigint") {
      throw cannotCopy(
        typeof value === "symbol" ? "a symbol" : describe(value),
      );
    }
    this.writeWord(format.BIGINT);
    this.writeString(value.toString(16));
  }

  /** A key is never a piece, since a receiver knows a shape by its words. */
  writeKey(key: string): void {
    if (key.length > LONGEST_SHORT_STRING) this.writeLongString(key, false);
    else this.writeString(key);
  }

  /** Writes the bytes of a buffer. */
  writeContents(bytes: Uint8Array): void {
    this.writeNumber(bytes.length);
    if (bytes.length < SHORTEST_PIECE) this.writeBytes(bytes);
    else (this.pieces ??= new Pieces()).add(bytes, 0);
  }

  protected writeBytes(bytes: Uint8Array): void {
    const start = this.takeBytes(bytes.length);
    this.bytes.set(bytes, start);
  }

  protected widthOf(text: string): Width {
    return this.units.isLatin1(text) ? 1 : 2;
  }

  protected writeLongString(text: string, mayBePiece: boolean): void {
    const width = this.widthOf(text);
    const byteLength = width * text.length;
    // UTF-8 is faster in a browser, and may be shorter than UTF-16. Neither may keep a text from fitting.
    const isTight = 2 * byteLength > this.maxBytes;
    const prefersUtf8 = width === 1
      ? !this.units.isFast && !isTight
      : isTight || isMostlyAscii(text);
    if (prefersUtf8 && text.isWellFormed() && this.tryUtf8(text)) return;
    if (mayBePiece && byteLength >= SHORTEST_STRING_PIECE) {
      const pieces = this.pieces ??= new Pieces();
      pieces.add(text, width);
      if (pieces.pieceBytes > this.maxBytes) throw new TooLong();
      return this.writeWord(STRING_PIECE);
    }
    this.writeCodeUnits(text, width);
  }

  protected writeCodeUnits(text: string, width: Width): void {
    const byteLength = width * text.length;
    this.writeWord(width === 1 ? LONG_LATIN1 : LONG_UTF16);
    this.writeWord(byteLength);
    const start = this.takeBytes(byteLength);
    this.units.write(text, start, width);
  }

  /** False if UTF-16 is shorter after all. */
  private tryUtf8(text: string): boolean {
    const { length } = text;
    const start = 4 * this.at + 8;
    if (start + 2 * length > this.bytes.length) {
      this.grow(length >> 2, (length >> 1) + 3);
    }
    const { read, written } = encodeTextInto(text, this.bytes.subarray(start));
    if (read < length || written > 2 * length) return false;
    this.writeWord(LONG_UTF8);
    this.writeWord(written);
    this.at += written + 3 >> 2;
    for (let i = start + written; i < 4 * this.at; i++) this.bytes[i] = 0;
    return true;
  }

  /** Like `take`, in bytes, which are padded with zeros to a whole word. */
  private takeBytes(length: number): number {
    const at = this.take(Math.ceil(length / 4));
    if (length > 0) this.words[this.at - 1] = 0;
    return 4 * at;
  }

  /** Makes room for `wanted` more words, of which the message needs at least `needed`. */
  private grow(needed: number, wanted: number): void {
    const { at, words } = this;
    if (4 * (at + needed) > this.maxBytes) throw new TooLong();
    if (at + wanted <= words.length) return;
    const doubled = Math.min(2 * words.length, this.maxBytes >> 2);
    const scratch = new Scratch(4 * Math.max(at + wanted, doubled));
    const floats = new DataView(scratch.bytes.buffer);
    const units = new CodeUnits(scratch.bytes);
    scratch.words.set(words.subarray(0, at));
    this.scratch = scratch;
    this.words = scratch.words;
    this.bytes = scratch.bytes;
    this.floats = floats;
    this.units = units;
  }
}

/** UTF-8 is then half as long as UTF-16. For other scripts it is no shorter, and far slower. */
function isMostlyAscii(text: string): boolean {
  const step = Math.floor(text.length / SAMPLES) - 1 | 1;
  let all = 0;
  for (let i = 0; i < SAMPLES; i++) all |= text.charCodeAt(i * step);
  return all <= 0x7f;
}
