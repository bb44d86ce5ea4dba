/** The options of calls that wait, and the deadline that they set. */
import { MAY_BLOCK } from "../runtime/blocking.ts";
import { HAS_TIMERS, now } from "../runtime/clock.ts";
import { checkObject, refusal } from "../memory/checks.ts";
import { TimeoutError } from "../memory/errors.ts";
import { warnOfUnknownOptions } from "../memory/warnings.ts";
import { Cancellation, isSignal, type Signal } from "./cancellation.ts";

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

/** The names of the {@linkcode WaitOptions}. */
export const WAIT_OPTIONS: readonly string[] = ["timeoutMs"];
/** The names of the {@linkcode AsyncWaitOptions}. */
export const ASYNC_WAIT_OPTIONS: readonly string[] = ["timeoutMs", "signal"];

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

let lastChecked: object | undefined;

/** Runs only if a call has to wait or its options set nothing, which keeps it off the fast path. */
function checkNames(
  method: string,
  options: object,
  known: readonly string[],
): void {
  if (options === lastChecked) return;
  lastChecked = options;
  warnOfUnknownOptions(`call ${method}`, options, known);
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
  checkWaitOptions(method, options);
}

/** The part of `checkBlocking` that is about the options. */
export function checkWaitOptions(method: string, options?: WaitOptions): void {
  if (options === undefined) return;
  if (timeoutOf(method, options) === Infinity) {
    checkNames(method, options, WAIT_OPTIONS);
  }
}

function noTimersError(method: string): Error {
  return new Error(
    `Cannot call ${method}: this thread has neither timers nor Atomics.waitAsync, so it cannot wait; use the try forms instead`,
  );
}

/** When a call stops waiting. */
export class Deadline {
  static readonly NEVER: Deadline = new Deadline(Infinity, undefined);

  readonly #timeoutMs: number;
  readonly #endsAt: number;
  readonly signal: Signal | undefined;
  /**
   * Whether the call lets the event loop run before it takes effect, and not after: it would
   * otherwise hold a lock meanwhile, or a value that its consumer may stop wanting.
   */
  yieldsFirst = false;
  /** The name and the options of an async call, until it first has to wait. */
  #method = "";
  #unchecked: object | undefined;

  private constructor(timeoutMs: number, signal: Signal | undefined) {
    this.#timeoutMs = timeoutMs;
    this.#endsAt = timeoutMs === Infinity ? Infinity : now() + timeoutMs;
    this.signal = signal;
  }

  /** Starts the clock of a blocking call, whose options `checkBlocking` has seen. */
  static of(method: string, options: WaitOptions | undefined): Deadline {
    if (options === undefined) return Deadline.NEVER;
    checkNames(method, options, WAIT_OPTIONS);
    const { timeoutMs } = options;
    return timeoutMs === undefined
      ? Deadline.NEVER
      : new Deadline(timeoutMs, undefined);
  }

  /** Validates the options of an async call and starts its clock. */
  static ofAsync(method: string, options?: AsyncWaitOptions): Deadline {
    if (!HAS_TIMERS) throw noTimersError(method);
    if (options === undefined) return Deadline.NEVER;
    const timeoutMs = timeoutOf(method, options);
    const { signal } = options;
    if (signal !== undefined && !isSignal(signal)) {
      throw new TypeError(
        refusal(`call ${method}`, "signal must be an AbortSignal", signal),
      );
    }
    const deadline = new Deadline(timeoutMs, signal);
    deadline.yieldsFirst = signal instanceof Cancellation;
    deadline.#method = method;
    deadline.#unchecked = options;
    if (timeoutMs === Infinity && signal === undefined) deadline.checkNames();
    return deadline;
  }

  /** Like `ofAsync`, for a call that returns with a lock held. */
  static ofHold(method: string, options: AsyncWaitOptions = {}): Deadline {
    return Object.assign(Deadline.ofAsync(method, options), {
      yieldsFirst: true,
    });
  }

  /** The time left; 0 once it is up. */
  get remainingMs(): number {
    return this.#endsAt === Infinity
      ? Infinity
      : Math.max(0, this.#endsAt - now());
  }

  /** Warns of unknown options of an async call. */
  checkNames(): void {
    if (this.#unchecked === undefined) return;
    checkNames(this.#method, this.#unchecked, ASYNC_WAIT_OPTIONS);
    this.#unchecked = undefined;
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
