/** A short text in shared memory, for one thread to write and another to read. */

/** The space for one text. Longer texts are cut. */
const TEXT_CHARS = 96;

/** Allocates space for `count` texts. */
export function createTexts(count: number): Uint16Array {
  return new Uint16Array(new SharedArrayBuffer(count * TEXT_CHARS * 2));
}

export function writeText(
  texts: Uint16Array,
  index: number,
  text: string,
): void {
  const length = Math.min(text.length, TEXT_CHARS - 1);
  const at = index * TEXT_CHARS;
  for (let i = 0; i < length; i++) texts[at + i] = text.charCodeAt(i);
  texts[at + length] = 0;
}

export function readText(texts: Uint16Array, index: number): string {
  const chars = texts.slice(index * TEXT_CHARS, (index + 1) * TEXT_CHARS);
  return String.fromCharCode(...chars.subarray(0, chars.indexOf(0)));
}
