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

shareBetweenCopies(TimeoutError, "TimeoutError");
shareBetweenCopies(ClosedError, "ClosedError");

/** Makes `instanceof` accept the errors of this class from every copy of the library. */
export function shareBetweenCopies(
  Class: new () => Error,
  name: string,
): void {
  const brand = Symbol.for(`quiesce.${name}`);
  Object.defineProperty(Class.prototype, brand, { value: true });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // A program's own subclass inherits this method.
      return this === Class
        ? brand in Object(value)
        : Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
}
