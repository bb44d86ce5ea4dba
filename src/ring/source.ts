/** The waiting forms of a read, over the attempts of a queue or an Area. */
import { attemptInTurn } from "../wait/async_driver.ts";
import type { PayloadSlots } from "../payload/slots.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import type {
  BatchTarget,
  PayloadType,
  PayloadValues,
} from "../payload/types.ts";
import { block, type Condition } from "../wait/blocking_driver.ts";

/** Somewhere to take values from. Attempts never wait. */
export interface Source<T extends PayloadType> {
  readonly payloads: PayloadSlots<T>;
  /** Holds when there is a value, and when there will be no more. */
  readonly filled: Condition;
  /** The same for all of a thread's attachments whose async reads are served in order. */
  readonly readOrderKey: string;
  /** Whether there will be no more values. */
  readonly done: boolean;
  take(): PayloadValues[T] | undefined;
  takeMany(into: BatchTarget<T>): number;
  /** Throws if this thread would wait for itself by blocking. */
  checkMayBlock?(): void;
}

const DONE: unique symbol = Symbol("done");

function takeOne<T extends PayloadType>(
  source: Source<T>,
): PayloadValues[T] | typeof DONE | undefined {
  const value = source.take();
  return value === undefined && source.done ? DONE : value;
}

function takeSome<T extends PayloadType>(
  source: Source<T>,
  into: BatchTarget<T>,
): number | undefined {
  const count = source.takeMany(into);
  return count > 0 || source.done ? count : undefined;
}

/** Blocks for a value. Undefined if there will be no more. */
export function takeBlocking<T extends PayloadType>(
  source: Source<T>,
  options: WaitOptions | undefined,
): PayloadValues[T] | undefined {
  let value = takeOne(source);
  if (value === undefined) {
    source.checkMayBlock?.();
    const deadline = Deadline.of(options);
    value = block(source.filled, deadline, takeOne<T>, source, 0, 0);
  }
  return value === DONE ? undefined : value;
}

/**
 * Returns `value`. Where a slow path joins a fast one, this shows V8 that both give a number, which
 * saves the fast one from boxing each float. V8 drops the other branch only for its unused call.
 */
export function unboxed<V>(value: V): V {
  return typeof value === "number" ? +value as V : asItIs(value);
}

function asItIs<V>(value: V): V {
  return value;
}

/** Blocks for at least one value, and returns their number: 0 if there will be no more. */
export function takeManyBlocking<T extends PayloadType>(
  source: Source<T>,
  method: string,
  into: BatchTarget<T>,
  options: WaitOptions | undefined,
): number {
  checkBlocking(method, options);
  source.payloads.checkTarget(into);
  const count = takeSome(source, into);
  if (count !== undefined) return count;
  source.checkMayBlock?.();
  const deadline = Deadline.of(options);
  return block(source.filled, deadline, takeSome<T>, source, into, 0);
}

function readInTurn<T extends PayloadType, R>(
  source: Source<T>,
  method: string,
  options: AsyncWaitOptions | undefined,
  attempt: () => R | undefined,
): R | Promise<R> {
  const deadline = Deadline.ofAsync(method, options);
  return attemptInTurn(source.readOrderKey, source.filled, deadline, attempt);
}

/** Takes a value after this thread's earlier async reads. Undefined if there will be no more. */
export async function takeAsync<T extends PayloadType>(
  source: Source<T>,
  method: string,
  options: AsyncWaitOptions | undefined,
): Promise<PayloadValues[T] | undefined> {
  const value = await readInTurn(
    source,
    method,
    options,
    () => takeOne(source),
  );
  return value === DONE ? undefined : value;
}

/** Takes at least one value after this thread's earlier async reads, or 0 if there will be no more. */
export async function takeManyAsync<T extends PayloadType>(
  source: Source<T>,
  method: string,
  into: BatchTarget<T>,
  options: AsyncWaitOptions | undefined,
): Promise<number> {
  source.payloads.checkTarget(into);
  return await readInTurn(source, method, options, () => {
    // Other tasks may have emptied, frozen or transferred it meanwhile.
    source.payloads.checkTarget(into);
    return takeSome(source, into);
  });
}

/** Yields what `next` returns, until that is undefined. */
export function* iterate<V>(next: () => V | undefined): IterableIterator<V> {
  for (let value; (value = next()) !== undefined;) yield value;
}

/** Yields what `next` resolves to, until that is undefined. */
export async function* iterateAsync<V>(
  next: () => Promise<V | undefined>,
): AsyncIterableIterator<V> {
  for (let value; (value = await next()) !== undefined;) yield value;
}

/** A stream that takes a value only for a pending read, so that cancelling it loses none. */
export function readableOf<T extends PayloadType>(
  source: Source<T>,
  release?: () => void,
): ReadableStream<PayloadValues[T]> {
  const cancelled = new AbortController();
  const stream: ReadableStream<PayloadValues[T]> = new ReadableStream({
    async pull(controller): Promise<void> {
      // Taking and enqueuing are one step, with no room between them for a cancel.
      await readInTurn(source, "read", cancelled, () => {
        // The reader that asked has released its lock.
        if (!stream.locked) return true;
        const value = takeOne(source);
        if (value === undefined) return undefined;
        if (value === DONE) {
          release?.();
          controller.close();
        } else {
          controller.enqueue(value);
        }
        return true;
      });
    },
    cancel(reason): void {
      cancelled.abort(reason);
      release?.();
    },
  }, { highWaterMark: 0 });
  return stream;
}
