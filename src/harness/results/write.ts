/** Writing that leaves either the old file or the whole new one, whenever the process dies. */

import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { causeOf } from "../describe_error.ts";
import { FileError } from "./file_error.ts";
import type { Header } from "./header.ts";

/** `--out deno.json` is a natural choice beside `--out bun.json`, but Deno would then not start. */
const MANIFEST = /^(deno\.jsonc?|package\.json)$/i;

/** Throws a {@link FileError} now if writing to `path` would fail later. Changes nothing. */
export function checkWritable(path: string): void {
  withTempFile(path, "", () => {});
}

/** Replaces the file at `path` in one step, or throws a {@link FileError}. */
export function writeAtomically(path: string, text: string): void {
  withTempFile(path, text, fs.renameSync);
}

/** Saves a run. Called after each process, it lets an interrupted run keep what it finished. */
export function writeResult(path: string, result: Header): void {
  // One line for each list of samples. Strings cannot match: JSON escapes their line breaks.
  const text = JSON.stringify(result, null, 2).replace(
    /\[\n[\s\d.,e+-]+\]/g,
    (list) => list.replace(/\s+/g, "").replaceAll(",", ", "),
  );
  writeAtomically(path, `${text}\n`);
}

function withTempFile(
  path: string,
  text: string,
  use: (tempFile: string, target: string) => void,
): void {
  try {
    const target = resolveTarget(path);
    // Beside the target, since a rename is atomic only within one file system.
    const tempFile = join(dirname(target), `.quiesce-${randomUUID()}.tmp`);
    const file = fs.openSync(tempFile, "wx");
    try {
      try {
        fs.writeFileSync(file, text);
        fs.fsyncSync(file);
      } finally {
        fs.closeSync(file);
      }
      use(tempFile, target);
    } finally {
      fs.rmSync(tempFile, { force: true });
    }
  } catch (error) {
    throw new FileError(path, `cannot write: ${causeOf(error)}`);
  }
}

/** A rename would silently replace a link, a device or a read-only file. */
function resolveTarget(path: string): string {
  if (path === "") throw new Error("the path is empty");
  if (MANIFEST.test(basename(path))) {
    throw new Error(
      "runtimes read their settings from a file of that name: choose another",
    );
  }
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || /[\\/]$/.test(path)) {
    throw new Error("it is a folder");
  }
  if (existing === undefined) return path;
  if (!existing.isFile()) throw new Error("it is not a regular file");
  // On Deno, accessSync would need a further permission.
  fs.closeSync(fs.openSync(path, "r+"));
  return fs.realpathSync(path);
}
