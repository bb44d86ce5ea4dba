/** The options of calls that wait, and the deadline that they set. */
import { MAY_BLOCK } from "../runtime/blocking.ts";
import { checkObject, refusal } from "../memory/checks.ts";
import { TimeoutError } from "../memory/errors.ts";

/** Options of a blocking call. */
export interface WaitOptions {
  /** Throw a `TimeoutError` after waiting this long. By default there is no limit. */
  timeoutMs?: number;
}

/** Options of an async call. */
export interface AsyncWaitOptions extends WaitOptions {
  /** Stop waiting, and reject with the signal's reason, once it is aborted. */
  signal?: AbortSignal;
}

/** What a `try` form returns when it ran its callback. */
export interface Outcome<R> {
  /** What the callback returned. */
  value: R;
}

function timeoutOf(method: string, options: WaitOptions): number {
  if (typeof options === "object" && options !== null) {
    const { timeoutMs = Infinity } = options;
    if (typeof timeoutMs === "number" && timeoutMs >= 0) return timeoutMs;
  }
  const action = `call ${method}`;
  checkObject(action, "options", options);
  const { timeoutMs } = options;
  throw new (typeof timeoutMs === "number" ? RangeError : TypeError)(
    refusal(action, "timeoutMs must be a number, 0 or more", timeoutMs),
  );
}

/** Opens every blocking form. It allocates nothing and reads no clock, since most calls never wait. */
export function checkBlocking(method: string, options?: WaitOptions): void {
  if (options !== undefined || !MAY_BLOCK) checkBlockingFully(method, options);
}

function checkBlockingFully(method: string, options?: WaitOptions): void {
  if (!MAY_BLOCK) {
    throw new Error(
      `Cannot call ${method}: this thread may not block; use ${method}Async instead`,
    );
  }
  if (options !== undefined) timeoutOf(method, options);
}

/** When a call stops waiting. */
export class Deadline {
  static readonly NEVER: Deadline = new Deadline(Infinity, undefined);

  readonly #timeoutMs: number;
  readonly #endsAt: number;
  readonly signal: AbortSignal | undefined;

  private constructor(timeoutMs: number, signal: AbortSignal | undefined) {
    this.#timeoutMs = timeoutMs;
    this.#endsAt = timeoutMs === Infinity
      ? Infinity
      : performance.now() + timeoutMs;
    this.signal = signal;
  }

  /** Starts the clock of a blocking call, whose options `checkBlocking` has seen. */
  static of(options?: WaitOptions): Deadline {
    return options?.timeoutMs === undefined
      ? Deadline.NEVER
      : new Deadline(options.timeoutMs, undefined);
  }

  /** Validates the options of an async call and starts its clock. */
  static ofAsync(method: string, options: AsyncWaitOptions = {}): Deadline {
    const timeoutMs = timeoutOf(method, options);
    const { signal } = options;
    if (signal !== undefined && !(signal instanceof AbortSignal)) {
      throw new TypeError(
        refusal(`call ${method}`, "signal must be an AbortSignal", signal),
      );
    }
    return new Deadline(timeoutMs, signal);
  }

  /** The time left; 0 once it is up. */
  get remainingMs(): number {
    return this.#endsAt === Infinity
      ? Infinity
      : Math.max(0, this.#endsAt - performance.now());
  }

  /** Throws if the call was aborted or its time is up. */
  check(awaited: { describe(): string }): void {
    this.signal?.throwIfAborted();
    if (this.#endsAt !== Infinity && this.remainingMs === 0) {
      throw new TimeoutError(
        `Timed out after ${this.#timeoutMs} ms waiting for ${awaited.describe()}`,
      );
    }
  }
}
