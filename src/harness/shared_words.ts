/** `length` shared words, each holding `value`. */
export function sharedWords(length: number, value = 0): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length)).fill(value);
}
