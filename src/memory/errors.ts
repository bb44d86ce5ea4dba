/** A call waited for `timeoutMs` in vain. The message says what it was waiting for. */
export class TimeoutError extends Error {
  /** Always `"TimeoutError"`. */
  override readonly name: string = "TimeoutError";
  /** On a batch write, how many values from the front of the batch were accepted. */
  declare count?: number;
}

/** A write went to a closed queue, or to an Area that has no reader left. */
export class ClosedError extends Error {
  /** Always `"ClosedError"`. */
  override readonly name: string = "ClosedError";
  /** On a batch write, how many values from the front of the batch were accepted. */
  declare count?: number;
}
