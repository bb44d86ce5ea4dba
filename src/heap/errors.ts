import { shareBetweenCopies } from "../memory/errors.ts";

/** The heap has no room for a request, even after a collection. It stays usable. */
export class OutOfMemoryError extends RangeError {
  /** Always `"OutOfMemoryError"`. */
  override readonly name: string = "OutOfMemoryError";
}

shareBetweenCopies(OutOfMemoryError, "OutOfMemoryError");
