/** What the waiting code needs of an `AbortSignal`, which may come from another realm. */
export interface Signal {
  readonly aborted: boolean;
  readonly reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

/** Whether `value` will do as an `AbortSignal`. */
export function isSignal(value: unknown): value is Signal {
  const signal = value as Partial<Signal> | null;
  return typeof signal?.throwIfAborted === "function" &&
    typeof signal.addEventListener === "function" &&
    typeof signal.removeEventListener === "function";
}

/** The signal of an iterator or a stream, which its consumer may give up at any time. */
export class Cancellation implements Signal {
  aborted = false;
  readonly reason: unknown = undefined;
  readonly #listeners = new Set<() => void>();

  /** The options of a call that this cancels. An AudioWorklet has no `AbortController`. */
  readonly options = { signal: this as Signal as AbortSignal };

  cancel(): void {
    this.aborted = true;
    for (const listener of [...this.#listeners]) listener();
  }

  throwIfAborted(): void {
    if (this.aborted) throw this;
  }

  addEventListener(_type: "abort", listener: () => void): void {
    this.#listeners.add(listener);
  }

  removeEventListener(_type: "abort", listener: () => void): void {
    this.#listeners.delete(listener);
  }
}
