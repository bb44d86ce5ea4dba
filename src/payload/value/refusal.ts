/** Why a value cannot be sent, and the path to the part of it that is the cause. */

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/** Thrown through the encoder, where each container adds its step to the path. */
export class Refusal {
  /** Finishes the sentence "value.a[0] …". */
  readonly #cause: string;
  #path = "";

  constructor(cause: string) {
    this.#cause = cause;
  }

  /** Returns `error`, which was thrown for what lies at `step` in the caller's container. */
  static at(step: string, error: unknown): unknown {
    if (error instanceof Refusal) error.#path = step + error.#path;
    return error;
  }

  /** Like `at`, for a property. */
  static atKey(key: string | number, error: unknown): unknown {
    const step = `${Number(key) >>> 0}` === `${key}`
      ? `[${key}]`
      : IDENTIFIER.test(`${key}`)
      ? `.${key}`
      : `[${JSON.stringify(key)}]`;
    return Refusal.at(step, error);
  }

  /** `index` is that of the value in a batch. */
  toError(index: number | undefined, verb = "send"): TypeError {
    const root = index === undefined ? "value" : `values[${index}]`;
    return new TypeError(
      `Cannot ${verb} the value: ${root}${this.#path} ${this.#cause}`,
    );
  }
}

/** The refusal of `what`, which `structuredClone` cannot copy or the type `"value"` does not. */
export function cannotCopy(what: string): Refusal {
  return new Refusal(
    `is ${what}, which cannot be copied to another thread; send plain data in its place`,
  );
}
