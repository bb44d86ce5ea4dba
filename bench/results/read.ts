/** Reads a result file, even one that a shell or an editor has re-encoded or put a banner on. */

import { Buffer, isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { causeOf } from "../../src/harness/describe_error.ts";
import { FileError } from "../../src/harness/results/file_error.ts";
import { STRESS_FORMAT } from "../../src/harness/results/stress_format.ts";
import { FORMAT, type Result } from "./format.ts";
import { toResult } from "./schema.ts";

/** The largest file that is read. */
export const MAX_FILE_BYTES = 64 * 2 ** 20;

const CUT_OFF = "the file is cut off: it ends in the middle of the JSON";

/** Returns the run in the file at `path`, or throws a {@link FileError}. */
export function readResult(path: string): Result {
  try {
    return toResult(parse(decode(readBounded(path))));
  } catch (error) {
    throw new FileError(path, causeOf(error));
  }
}

/** Counts while reading, because a pipe tells no size beforehand. */
function readBounded(path: string): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  const file = openSync(path, "r");
  try {
    for (let length = 0; length < bytes.length;) {
      const count = readSync(file, bytes, length, bytes.length - length, null);
      if (count === 0) return bytes.subarray(0, length);
      length += count;
    }
  } finally {
    closeSync(file);
  }
  throw new Error(`larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
}

function decode(bytes: Buffer): string {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  const little = bytes[1] === 0 || (bytes[0] === 0xff && bytes[1] === 0xfe);
  const big = bytes[0] === 0 || (bytes[0] === 0xfe && bytes[1] === 0xff);
  if (little || big) {
    const units = bytes.subarray(0, bytes.length & ~1);
    return (big ? units.swap16() : units).toString("utf16le");
  }
  const text = bytes.toString("utf8");
  // A cut through the last character, or a foreign file, is better reported as what it is.
  if (
    !isUtf8(bytes) &&
    [FORMAT, STRESS_FORMAT].some((format) => text.includes(format)) &&
    text.slice(0, -1).includes("\ufffd")
  ) {
    throw new Error("the text is neither UTF-8 nor UTF-16: save it as UTF-8");
  }
  return text;
}

function parse(decoded: string): unknown {
  // To JavaScript a byte-order mark is white space.
  const text = decoded.trim();
  if (text === "") throw new Error("the file is empty");
  const isList = /^\[\s*[{"]/.test(text);
  const start = isList ? 0 : text.search(/^[ \t]*\{\s*(?:"|$)/m);
  const json = text.slice(Math.max(start, 0));
  try {
    return JSON.parse(json);
  } catch (error) {
    if (start < 0) {
      throw new Error("not a result file: it holds no JSON object");
    }
    throw new Error(
      isUnclosed(json) ? CUT_OFF : `invalid JSON (${causeOf(error)})`,
    );
  }
}

/** Runtimes word their syntax errors differently, so the brackets are counted here. */
function isUnclosed(json: string): boolean {
  let depth = 0;
  let quoted = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '"') quoted = !quoted;
    else if (quoted && character === "\n") return false;
    else if (quoted) index += character === "\\" ? 1 : 0;
    else if (character === "{" || character === "[") depth++;
    else if (character === "}" || character === "]") depth--;
  }
  return depth > 0;
}
