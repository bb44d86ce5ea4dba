/** The waiting forms of a write, over the attempts of a queue or an Area. */
import { attemptInTurn, mayAttemptAtOnce } from "../wait/async_driver.ts";
import { DONE, retryInTurn, settle } from "../wait/async_driver.ts";
import { rejectAfterYield } from "../wait/event_loop.ts";
import type { Encoded } from "../payload/slots.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import { ClosedError, TimeoutError } from "../memory/errors.ts";
import { block } from "../wait/blocking_driver.ts";
import type { StoreClaimer } from "./store_claimer.ts";
import { type Attempts, WaitingWrite } from "./waiting_write.ts";

/** Somewhere to put values. Attempts never wait, and throw if it is closed. */
export interface Sink extends Attempts {
  readonly storeClaimer: StoreClaimer | undefined;
  /** The same for all of a thread's attachments whose async writes are served in order. */
  readonly writeOrderKey: string;
  /** Whether an attempt makes its own room, so that a batch needs no wait between its parts. */
  readonly overwrites?: boolean;
  /** Throws if this thread would wait for itself by blocking. */
  checkMayBlock?(): void;
}

/** The attempts of a write that may have to wait before `next` goes in. */
function waitingFor(sink: Sink, next: Encoded | undefined): Attempts {
  const precedence = sink.storeClaimer?.precedence;
  return precedence === undefined || next === undefined
    ? sink
    : new WaitingWrite(sink, precedence, next);
}

function putOne(sink: Attempts, encoded: Encoded): true | undefined {
  return sink.put(encoded) || undefined;
}

function putSome(
  sink: Attempts,
  batch: ArrayLike<Encoded>,
  from: number,
): number | undefined {
  return sink.putMany(batch, from) || undefined;
}

/** Blocks until a value whose first attempt has failed is in. */
export function putBlocking(
  sink: Sink,
  method: string,
  encoded: Encoded,
  options: WaitOptions | undefined,
): void {
  sink.checkMayBlock?.();
  // A getter of the options, or a console that is warned of one, may send a value too.
  if (options !== undefined) encoded = sink.payloads.keep(encoded);
  const write = waitingFor(sink, encoded);
  try {
    block(write.room, Deadline.of(method, options), putOne, write, encoded, 0);
  } finally {
    write.leave?.();
  }
}

/** Puts as many of `values` as fit. */
export function tryPutMany(sink: Sink, values: ArrayLike<unknown>): number {
  const batch = sink.payloads.encodeMany(values);
  let count = 0;
  try {
    let part;
    do count += part = sink.putMany(batch, count); while (
      sink.overwrites && part > 0 && count < batch.length
    );
    return count;
  } catch (error) {
    throw withCount(error, count);
  } finally {
    sink.payloads.recycle(batch);
  }
}

/** Blocks until all of `values` are in. */
export function putManyBlocking(
  sink: Sink,
  method: string,
  values: ArrayLike<unknown>,
  options: WaitOptions | undefined,
): void {
  checkBlocking(method, options);
  const batch = sink.payloads.encodeMany(values);
  let write: Attempts = sink;
  let count = 0;
  try {
    count = sink.putMany(batch, 0);
    if (count === batch.length) return;
    sink.checkMayBlock?.();
    const deadline = Deadline.of(method, options);
    write = waitingFor(sink, batch[count]);
    while (count < batch.length) {
      count += write.putMany(batch, count) ||
        block(write.room, deadline, putSome, write, batch, count);
    }
  } catch (error) {
    throw withCount(error, count);
  } finally {
    write.leave?.();
    sink.payloads.recycle(batch);
  }
}

/** Puts `value`, as it is now, after this thread's earlier async writes. With room it costs one promise. */
export function putAsync(
  sink: Sink,
  method: string,
  value: unknown,
  options: AsyncWaitOptions | undefined,
): Promise<void> {
  try {
    const deadline = Deadline.ofAsync(method, options);
    const encoded = sink.payloads.encode(value);
    return mayAttemptAtOnce(sink.writeOrderKey, deadline) && sink.put(encoded)
      ? settle(undefined, deadline)
      : putInTurn(sink, sink.payloads.keep(encoded), deadline);
  } catch (error) {
    return rejectAfterYield(error);
  }
}

function putInTurn(
  sink: Sink,
  encoded: Encoded,
  deadline: Deadline,
): Promise<void> {
  const write = waitingFor(sink, encoded);
  return retryInTurn<void>(
    sink.writeOrderKey,
    write.room,
    deadline,
    () => write.put(encoded) ? DONE : undefined,
    (error) => {
      write.leave?.();
      return error;
    },
  );
}

/** Puts all of `values`, as they are now, after this thread's earlier async writes. */
export function putManyAsync(
  sink: Sink,
  method: string,
  values: ArrayLike<unknown>,
  options: AsyncWaitOptions | undefined,
): Promise<void> {
  try {
    const deadline = Deadline.ofAsync(method, options);
    const batch = sink.payloads.keepMany(sink.payloads.encodeMany(values));
    return putManyInTurn(sink, batch, deadline);
  } catch (error) {
    return rejectAfterYield(error);
  }
}

function putManyInTurn(
  sink: Sink,
  batch: ArrayLike<Encoded>,
  deadline: Deadline,
): Promise<void> {
  const write = waitingFor(sink, batch[0]);
  let count = 0;
  return attemptInTurn<void>(
    sink.writeOrderKey,
    write.room,
    deadline,
    () => {
      let part;
      do count += part = write.putMany(batch, count); while (
        sink.overwrites && part > 0 && count < batch.length
      );
      return count === batch.length ? DONE : undefined;
    },
    (error) => {
      write.leave?.();
      const { signal } = deadline;
      return signal?.aborted && error === signal.reason
        ? abortWithCount(error, count)
        : withCount(error, count);
    },
  );
}

/**
 * A stream whose chunks go to `sink`. A write is pending for as long as there is no room. `abort`
 * closes it as incomplete.
 */
export function writableOf<V>(
  sink: Sink,
  close: () => void,
  abort: (reason: unknown) => void,
): WritableStream<V> {
  return new WritableStream<V>({
    write: (value, { signal }) =>
      putAsync(sink, "write", value, { signal }).catch((error) => {
        // The stream is over, and would not tell its sink.
        abort(error);
        throw error;
      }),
    close,
    abort,
  });
}

function withCount(error: unknown, count: number): unknown {
  const expected = error instanceof TimeoutError ||
    error instanceof ClosedError;
  // Any other error after a partial write comes from a hook of the caller's.
  if (expected || (count > 0 && typeof error === "object" && error)) {
    Reflect.set(error as object, "count", count);
  }
  return error;
}

/** A signal's reason is shared by every call that it aborts, so it cannot carry the count itself. */
function abortWithCount(reason: unknown, count: number): Error {
  const error = new Error(
    `The batch write was aborted after ${count} values`,
    { cause: reason },
  );
  const isDomException =
    Object.prototype.toString.call(reason) === "[object DOMException]";
  const name = isDomException ? (reason as Error).name : "AbortError";
  return Object.assign(error, { name, count });
}
