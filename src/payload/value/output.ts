/** Writes words, numbers, strings and bytes into memory that grows as need be. */
import { Scratch } from "../scratch.ts";
import { encodeTextInto } from "../text.ts";
import { CodeUnits } from "./code_units.ts";
import * as format from "./format.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { FLOAT, LONG_UTF16, LONG_UTF8, LONGEST_SHORT_STRING } = format;
const { SHORT_LATIN1, SHORT_UTF16, TAG_SHIFT } = format;

const FIRST_BYTES = 16 * 1024;
/** How many code units of a long string show whether it is mostly ASCII. */
const SAMPLES = 8;

/** Thrown once a message is sure to be longer than its ring takes. */
export class TooLong {}

export class Output {
  /** The next word to write. */
  protected at = 0;
  /** Memory does not grow for a message that is longer than this. */
  protected maxBytes = 0;
  protected scratch: Scratch = new Scratch(FIRST_BYTES);
  protected words: Int32Array = this.scratch.words;
  private bytes: Uint8Array = this.scratch.bytes;
  private floats = new DataView(this.scratch.bytes.buffer);
  private units = new CodeUnits(this.scratch.bytes.buffer);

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
    if (
      Number.isInteger(value) && value < 1073741824 && value >= -1073741824 &&
      (value !== 0 || 1 / value > 0)
    ) return this.writeWord(value << 1);
    const at = this.take(3);
    this.words[at] = FLOAT;
    this.floats.setFloat64(4 * at + 4, value, true);
  }

  writeString(text: string): void {
    const { length } = text;
    if (length > LONGEST_SHORT_STRING) return this.writeLongString(text);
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
    this.writeUtf16(text);
  }

  writeBytes(bytes: Uint8Array): void {
    const start = this.takeBytes(bytes.length);
    this.bytes.set(bytes, start);
  }

  private writeLongString(text: string): void {
    const at = this.take(2);
    // UTF-16 must not be what keeps a long text from fitting.
    const isUtf8 = (isMostlyAscii(text) || 4 * text.length > this.maxBytes) &&
      text.isWellFormed() &&
      this.tryUtf8(text, at + 1);
    this.words[at] = isUtf8 ? LONG_UTF8 : LONG_UTF16;
    if (isUtf8) return;
    this.words[at + 1] = 2 * text.length;
    this.writeUtf16(text);
  }

  /** False if UTF-16 is shorter after all. */
  private tryUtf8(text: string, lengthAt: number): boolean {
    const { length } = text;
    const start = 4 * this.at;
    if (start + 2 * length > this.bytes.length) {
      this.grow(length >> 2, (length >> 1) + 1);
    }
    const { read, written } = encodeTextInto(text, this.bytes.subarray(start));
    if (read < length || written > 2 * length) return false;
    this.words[lengthAt] = written;
    this.at += written + 3 >> 2;
    for (let i = start + written; i < 4 * this.at; i++) this.bytes[i] = 0;
    return true;
  }

  private writeUtf16(text: string): void {
    const start = this.takeBytes(2 * text.length);
    this.units.writeUtf16(text, start);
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
    const { buffer } = scratch.bytes;
    const [floats, units] = [new DataView(buffer), new CodeUnits(buffer)];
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
