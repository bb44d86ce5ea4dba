/** The waiting forms of a read, over the attempts of a queue or an Area. */
import { attemptInTurn, mayAttemptAtOnce } from "../wait/async_driver.ts";
import { DONE, retryInTurn, settle } from "../wait/async_driver.ts";
import { rejectAfterYield } from "../wait/event_loop.ts";
import { Cancellation } from "../wait/cancellation.ts";
import type { PayloadSlots } from "../payload/slots.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import type {
  BatchTarget,
  PayloadType,
  PayloadValues,
} from "../payload/types.ts";
import { block, type Condition } from "../wait/blocking_driver.ts";
import type { Failure } from "./failure.ts";

/** Somewhere to take values from. Attempts never wait. */
export interface Source<T extends PayloadType> {
  readonly payloads: PayloadSlots<T>;
  /** Holds when there is a value, and when there will be no more. */
  readonly filled: Condition;
  /** The same for all of a thread's attachments whose async reads are served in order. */
  readonly readOrderKey: string;
  /** Whether there will be no more values. */
  readonly done: boolean;
  /** Whether this end has been closed, so that taking throws although it is done. */
  readonly isClosedHere?: boolean;
  /** Asked where a taker would see the end. */
  readonly failure: Pick<Failure, "mayThrow" | "throwIfFailed">;
  take(): PayloadValues[T] | undefined;
  takeMany(into: BatchTarget<T>): number;
  /** Throws if this thread would wait for itself by blocking. */
  checkMayBlock?(): void;
}

/** Whether a taker that has found nothing is at the end. Throws if that end is a failure. */
export function isAtEnd<T extends PayloadType>(source: Source<T>): boolean {
  if (!source.done) return false;
  source.failure.throwIfFailed();
  return true;
}

function takeOne<T extends PayloadType>(
  source: Source<T>,
): PayloadValues[T] | typeof DONE | undefined {
  const value = source.take();
  return value === undefined && isAtEnd(source) ? DONE : value;
}

function takeSome<T extends PayloadType>(
  source: Source<T>,
  into: BatchTarget<T>,
): number | undefined {
  // Other code may have emptied, frozen or transferred it since the last attempt.
  const count = source.takeMany(source.payloads.checkTarget(into));
  return count > 0 || isAtEnd(source) ? count : undefined;
}

/** The result of a `try` form that has found nothing. */
export function nothingTaken<T extends PayloadType>(
  source: Source<T>,
): undefined {
  if (source.failure.mayThrow) isAtEnd(source);
}

/** Takes as many values as are there and fit. */
export function tryTakeMany<T extends PayloadType>(
  source: Source<T>,
  into: BatchTarget<T>,
): number {
  return source.takeMany(source.payloads.checkTarget(into)) ||
    (nothingTaken(source) ?? 0);
}

/**
 * Blocks for a value. Undefined if there will be no more. It must stay within the 30 bytes of
 * bytecode that V8 inlines whatever its budget, or `unboxed` has no effect.
 */
export function takeBlocking<T extends PayloadType>(
  source: Source<T>,
  method: string,
  options: WaitOptions | undefined,
): PayloadValues[T] | undefined {
  return unboxed(blockForValue(source, method, options));
}

function blockForValue<T extends PayloadType>(
  source: Source<T>,
  method: string,
  options: WaitOptions | undefined,
): PayloadValues[T] | undefined {
  // Through `takeOne`, the attempt would lie deeper than JavaScriptCore inlines.
  const first = source.take();
  if (first !== undefined || isAtEnd(source)) return first;
  source.checkMayBlock?.();
  const deadline = Deadline.of(method, options);
  const value = block(source.filled, deadline, takeOne<T>, source, 0, 0);
  return value === DONE ? undefined : value;
}

/**
 * Returns `value`. Where a slow path joins a fast one, this shows V8 that both give a number, which
 * saves the fast one from boxing each float. V8 drops the other branch only for its unused call.
 */
function unboxed<V>(value: V): V {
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
  const count = takeSome(source, into);
  if (count !== undefined) return count;
  source.checkMayBlock?.();
  const deadline = Deadline.of(method, options);
  return block(source.filled, deadline, takeSome<T>, source, into, 0);
}

function readInTurn<T extends PayloadType, R>(
  source: Source<T>,
  method: string,
  options: AsyncWaitOptions | undefined,
  attempt: () => R | undefined,
): Promise<R> {
  const deadline = Deadline.ofAsync(method, options);
  return attemptInTurn(source.readOrderKey, source.filled, deadline, attempt);
}

/** Takes a value after this thread's earlier async reads. Undefined if there will be no more. */
export function takeInTurn<T extends PayloadType>(
  source: Source<T>,
  deadline: Deadline,
): Promise<PayloadValues[T] | undefined> {
  const { readOrderKey, filled } = source;
  return retryInTurn(readOrderKey, filled, deadline, () => takeOne(source));
}

/** Like `takeInTurn`. A value that is there costs one promise. */
export function takeAsync<T extends PayloadType>(
  source: Source<T>,
  method: string,
  options: AsyncWaitOptions | undefined,
): Promise<PayloadValues[T] | undefined> {
  try {
    const deadline = Deadline.ofAsync(method, options);
    const value = mayAttemptAtOnce(source.readOrderKey, deadline)
      ? takeOne(source)
      : undefined;
    return value === undefined
      ? takeInTurn(source, deadline)
      : settle(value, deadline);
  } catch (error) {
    return rejectAfterYield(error);
  }
}

/** Takes at least one value after this thread's earlier async reads, or 0 if there will be no more. */
export function takeManyAsync<T extends PayloadType>(
  source: Source<T>,
  method: string,
  into: BatchTarget<T>,
  options: AsyncWaitOptions | undefined,
): Promise<number> {
  try {
    source.payloads.checkTarget(into);
    return readInTurn(source, method, options, () => takeSome(source, into));
  } catch (error) {
    return rejectAfterYield(error);
  }
}

/** A stream that takes a value only for a pending read, so that cancelling it loses none. */
export function readableOf<T extends PayloadType>(
  source: Source<T>,
  release?: () => void,
): ReadableStream<PayloadValues[T]> {
  const cancellation = new Cancellation();
  const stream: ReadableStream<PayloadValues[T]> = new ReadableStream({
    async pull(controller): Promise<void> {
      // Taking and enqueuing are one step, with no room between them for a cancel.
      await readInTurn(source, "read", cancellation.options, () => {
        // The reader that asked has released its lock.
        if (!stream.locked) return true;
        const value = source.take();
        if (value !== undefined) controller.enqueue(value);
        else if (!source.done) return undefined;
        else {
          try {
            source.failure.throwIfFailed();
          } finally {
            release?.();
          }
          controller.close();
        }
        return true;
      });
    },
    cancel(): void {
      cancellation.cancel();
      release?.();
    },
  }, { highWaterMark: 0 });
  return stream;
}
