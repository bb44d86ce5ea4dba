/** The waiting forms of a write, over the attempts of a queue or an Area. */
import { attemptInTurn } from "../wait/async_driver.ts";
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import { ClosedError, TimeoutError } from "../memory/errors.ts";
import { block, type Condition } from "../wait/blocking_driver.ts";

/** Somewhere to put values. Attempts never wait, and throw if it is closed. */
export interface Sink {
  readonly payloads: PayloadSlots;
  readonly room: Condition;
  /** The same for all of a thread's attachments whose async writes are served in order. */
  readonly writeOrderKey: string;
  put(encoded: Encoded): boolean;
  /** Puts as many as fit of the values from `from` on, and returns their number. */
  putMany(batch: ArrayLike<Encoded>, from: number): number;
  /** Throws if this thread would wait for itself by blocking. */
  checkMayBlock?(): void;
}

function putOne(sink: Sink, encoded: Encoded): true | undefined {
  return sink.put(encoded) || undefined;
}

function putSome(
  sink: Sink,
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
  block(sink.room, Deadline.of(method, options), putOne, sink, encoded, 0);
}

/** Puts as many of `values` as fit. */
export function tryPutMany(sink: Sink, values: ArrayLike<unknown>): number {
  const batch = sink.payloads.encodeMany(values);
  try {
    return sink.putMany(batch, 0);
  } catch (error) {
    throw withCount(error, 0);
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
  let count = 0;
  try {
    count = sink.putMany(batch, 0);
    if (count === batch.length) return;
    sink.checkMayBlock?.();
    const deadline = Deadline.of(method, options);
    while (count < batch.length) {
      count += sink.putMany(batch, count) ||
        block(sink.room, deadline, putSome, sink, batch, count);
    }
  } catch (error) {
    throw withCount(error, count);
  } finally {
    sink.payloads.recycle(batch);
  }
}

/** Puts `value`, as it is now, after this thread's earlier async writes. */
export async function putAsync(
  sink: Sink,
  method: string,
  value: unknown,
  options: AsyncWaitOptions | undefined,
): Promise<void> {
  const deadline = Deadline.ofAsync(method, options);
  const encoded = sink.payloads.keep(sink.payloads.encode(value));
  const attempt = (): true | undefined => putOne(sink, encoded);
  await attemptInTurn(sink.writeOrderKey, sink.room, deadline, attempt);
}

/** Puts all of `values`, as they are now, after this thread's earlier async writes. */
export async function putManyAsync(
  sink: Sink,
  method: string,
  values: ArrayLike<unknown>,
  options: AsyncWaitOptions | undefined,
): Promise<void> {
  const deadline = Deadline.ofAsync(method, options);
  const batch = sink.payloads.keepMany(sink.payloads.encodeMany(values));
  let count = 0;
  const putRest = (): true | undefined => {
    count += sink.putMany(batch, count);
    return count === batch.length || undefined;
  };
  try {
    await attemptInTurn(sink.writeOrderKey, sink.room, deadline, putRest);
  } catch (error) {
    const aborted = deadline.signal?.aborted &&
      error === deadline.signal.reason;
    throw aborted ? abortWithCount(error, count) : withCount(error, count);
  }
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
