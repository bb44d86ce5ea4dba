import { UsageError } from "../flags.ts";
import { printable } from "../terminal.ts";

/** A file that cannot be used. The command prints the one-line message and exits 2. */
export class FileError extends UsageError {
  constructor(path: string, cause: string) {
    super(printable(`${path}: ${cause}`));
  }
}
