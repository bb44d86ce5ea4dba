/** What `setTimeout`, `setInterval` and `setImmediate` return to a thread of a case. */

export type TimerKind = "timeout" | "interval" | "immediate";

/** A timer of the longest delay that runtimes take is a keep-alive, and never fires. */
const KEEP_ALIVE_MS = 2 ** 31 - 1;
/** As in every runtime. It also makes time pass for a loop of timers. */
const LEAST_DELAY_MS = 1;

/** The part of an event loop that a timer needs. */
export interface TimerQueue {
  start(timer: Timer): void;
  cancel(timer: Timer): void;
}

export class Timer {
  readonly id: number;
  readonly kind: TimerKind;
  readonly delayMs: number;
  readonly #queue: TimerQueue;
  readonly #callback: () => void;
  #hasRef = true;
  #isClosed = false;

  constructor(
    queue: TimerQueue,
    id: number,
    kind: TimerKind,
    callback: () => void,
    delay: unknown,
  ) {
    const delayMs = Math.max(LEAST_DELAY_MS, Number(delay) || 0);
    this.id = id;
    this.kind = kind;
    this.delayMs = delayMs < KEEP_ALIVE_MS ? delayMs : Infinity;
    this.#queue = queue;
    this.#callback = callback;
  }

  /** For the event loop, which has taken the timer off its queue. */
  fire(): void {
    if (this.kind === "interval") this.#queue.start(this);
    this.#callback();
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  /** Starts the delay again, also after the timer has fired. */
  refresh(): this {
    this.#queue.cancel(this);
    if (!this.#isClosed) this.#queue.start(this);
    return this;
  }

  close(): this {
    this.#isClosed = true;
    this.#queue.cancel(this);
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  [Symbol.toPrimitive](): number {
    return this.id;
  }
}
