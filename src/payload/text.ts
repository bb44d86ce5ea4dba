/** UTF-8 to and from private memory: browsers' codecs refuse any other. */
import { Scratch, SLAB_BYTES } from "./scratch.ts";

const MOST_BYTES_PER_UNIT = 3;

// Made at their first use, since an AudioWorklet has none and may well move only numbers.
let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;
let exactDecoder: TextDecoder | undefined;
const BOM_FIRST_BYTE = 0xef;

const outgoing = new Scratch(SLAB_BYTES);
const LONGEST_IN_SCRATCH = Math.floor(SLAB_BYTES / MOST_BYTES_PER_UNIT);

/** Throws unless this thread can turn text into bytes and back. */
export function checkTextCoders(action: string): void {
  if (globalThis.TextEncoder && globalThis.TextDecoder) return;
  throw new TypeError(
    `Cannot ${action}: text needs TextEncoder and TextDecoder, which this thread lacks; use numbers or bytes here`,
  );
}

function makeEncoder(): TextEncoder {
  checkTextCoders("encode the text");
  return encoder = new TextEncoder();
}

/** The bytes of `text`. They last only until this thread's next call. */
export function encodeText(text: string): Uint8Array {
  const coder = encoder ?? makeEncoder();
  if (text.length > LONGEST_IN_SCRATCH) return coder.encode(text);
  return outgoing.front(coder.encodeInto(text, outgoing.bytes).written);
}

/** Puts as much of `text` as fits into `bytes`. */
export function encodeTextInto(
  text: string,
  bytes: Uint8Array,
): { read: number; written: number } {
  return (encoder ?? makeEncoder()).encodeInto(text, bytes);
}

/** The text in `bytes`, which are private. */
export function decodeText(bytes: Uint8Array): string {
  const coder = bytes[0] === BOM_FIRST_BYTE ? exactDecoder : decoder;
  return coder === undefined ? decodeFirstText(bytes) : coder.decode(bytes);
}

/** Apart from `decodeText`, which JavaScriptCore would otherwise not inline. */
function decodeFirstText(bytes: Uint8Array): string {
  checkTextCoders("decode the text");
  exactDecoder = new TextDecoder("utf-8", { ignoreBOM: true });
  // It would drop a leading U+FEFF, but on Bun it is twice as fast.
  decoder = new TextDecoder();
  return decodeText(bytes);
}
