/** Iterators over a call that takes the next value, or gives undefined at the end. */
import { mayAttemptAtOnce } from "../wait/async_driver.ts";
import { Cancellation } from "../wait/cancellation.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { type AsyncWaitOptions, Deadline } from "../wait/deadline.ts";
import { type Source, takeInTurn } from "./source.ts";

type Take<V> = (options: AsyncWaitOptions) => Promise<V | undefined>;

/** Yields what `next` returns, until that is undefined. */
export function* iterate<V>(next: () => V | undefined): IterableIterator<V> {
  for (let value; (value = next()) !== undefined;) yield value;
}

/** Yields what `take` resolves to, until that is undefined. Its calls must be served in order. */
export function iterateAsync<V>(take: Take<V>): AsyncIterableIterator<V> {
  return new TakingIterator(take, new Cancellation(), () => undefined);
}

/** Yields the values of `source`. One that is there costs one promise. */
export function iterateSource<T extends PayloadType>(
  source: Source<T>,
): AsyncIterableIterator<PayloadValues[T]> {
  const cancellation = new Cancellation();
  const deadline = Deadline.ofAsync("next", cancellation.options);
  return new TakingIterator(
    () => takeInTurn(source, deadline),
    cancellation,
    () =>
      mayAttemptAtOnce(source.readOrderKey, deadline)
        ? source.take()
        : undefined,
  );
}

/** Not a generator, whose `return` would wait behind a pending `next`, and so for a value. */
class TakingIterator<V> implements AsyncIterableIterator<V> {
  readonly #take: Take<V>;
  readonly #cancellation: Cancellation;
  readonly #takeAtOnce: () => V | undefined;
  /** The calls of `next` that a later one must not overtake. */
  #pending = 0;

  constructor(
    take: Take<V>,
    cancellation: Cancellation,
    takeAtOnce: () => V | undefined,
  ) {
    this.#take = take;
    this.#cancellation = cancellation;
    this.#takeAtOnce = takeAtOnce;
  }

  next(): Promise<IteratorResult<V>> {
    const cancellation = this.#cancellation;
    let taken;
    try {
      const value = this.#pending === 0 ? this.#takeAtOnce() : undefined;
      if (value !== undefined) return Promise.resolve({ done: false, value });
      if (cancellation.aborted) return Promise.resolve({ done: true, value });
      taken = this.#take(cancellation.options);
    } catch (error) {
      taken = Promise.reject(error);
    }
    this.#pending++;
    return taken.then(this.#onValue, this.#onError);
  }

  async return(value?: unknown): Promise<IteratorResult<V>> {
    this.#cancellation.cancel();
    return { done: true, value: await value };
  }

  throw(error?: unknown): Promise<IteratorResult<V>> {
    this.#cancellation.cancel();
    return Promise.reject(error);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  readonly #onValue = (value: V | undefined): IteratorResult<V> => {
    this.#pending--;
    if (value !== undefined) return { done: false, value };
    this.#cancellation.cancel();
    return { done: true, value: undefined };
  };

  /** Like a generator, it throws once and is then done. */
  readonly #onError = (error: unknown): IteratorResult<V> => {
    if (this.#cancellation.aborted) return this.#onValue(undefined);
    this.#pending--;
    this.#cancellation.cancel();
    throw error;
  };
}

// Whatever the runtime gives its own async iterators, such as `Symbol.asyncDispose`.
Object.setPrototypeOf(
  TakingIterator.prototype,
  Object.getPrototypeOf(Object.getPrototypeOf(async function* () {}.prototype)),
);
