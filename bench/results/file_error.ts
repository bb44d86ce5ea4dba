import { UsageError } from "../../src/harness/flags.ts";
import { printable } from "../../src/harness/terminal.ts";

/** A file that cannot be used. The command prints the one-line message and exits 2. */
export class FileError extends UsageError {
  constructor(path: string, cause: string) {
    super(printable(`${path}: ${cause}`));
  }
}

const CAUSES: Record<string, string> = {
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of the path is not a folder",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

/** Describes a file system's error the same way on every runtime. */
export function causeOf(error: unknown): string {
  const { code, message } = error as { code?: string; message: string };
  return CAUSES[code ?? ""] ?? message;
}
