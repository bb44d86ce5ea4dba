import { attemptInTurn } from "../wait/async_driver.ts";
import { checkInteger } from "../memory/checks.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { putAsync, putManyAsync } from "../ring/sink.ts";
import { putManyBlocking, tryPutMany, writableOf } from "../ring/sink.ts";
import { block } from "../wait/blocking_driver.ts";
import { rejectAfterYield } from "../wait/event_loop.ts";
import type { AreaHooks } from "./core.ts";
import { type AreaHandle, End } from "./end.ts";
import { WRITER } from "./end_table.ts";
import type { Reservation } from "./reservation.ts";
import { WriterCore } from "./writer_core.ts";
import { showAs } from "../runtime/inspect.ts";
import { summarizeEnd } from "./summary.ts";

/**
 * The writing end of an Area, for one thread. Writes throw `ClosedError` once this end, or every
 * reader, has closed.
 *
 * No call takes a lock. A writer that stalls in a write, or with a reservation, hides later messages
 * until it goes on. It closes when its thread ends, or is killed while {@link watch watched}.
 */
export class AreaWriter<
  T extends PayloadType = PayloadType,
  V = unknown,
> implements Disposable {
  /** Names this end for `evict`. */
  readonly id: number;
  /** How many messages the Area holds when it is full. */
  readonly capacity: number;
  readonly #core: WriterCore<T>;

  static {
    showAs(this, "AreaWriter", (writer) => ({
      type: writer.#core.payloads.type,
      ...summarizeEnd(writer.#core.end),
    }));
  }

  private constructor(end: End<T>) {
    this.id = end.id;
    this.capacity = end.core.ring.capacity;
    this.#core = new WriterCore(end);
  }

  /** Takes the end that {@linkcode AreaWriter.share} made, with each hook that the Area was given. */
  static attach<T extends PayloadType, V = unknown>(
    handle: AreaHandle<"AreaWriter", T, V>,
    hooks: AreaHooks<T, V> = {},
  ): AreaWriter<T, V> {
    return new AreaWriter(
      new End(WRITER, handle, hooks as AreaHooks<T>),
    );
  }

  /** Registers another writer at once. It counts as open until it is closed or evicted. */
  share(): AreaHandle<"AreaWriter", T, V> {
    return this.#core.share() as AreaHandle<"AreaWriter", T, V>;
  }

  /** Publishes `value`, unless the Area is full. */
  tryWrite(value: PayloadValues<V>[T]): boolean {
    return this.#core.put(this.#core.payloads.encode(value));
  }

  /** Publishes `value`, waiting for the slowest active reader to make room, unless the Area overwrites. */
  write(value: PayloadValues<V>[T], options?: WaitOptions): void {
    checkBlocking("write", options);
    const core = this.#core;
    const { payloads } = core;
    if (!(payloads.isNumber(value) && core.filler.fillOne(payloads, value))) {
      core.write(core, value, options);
    }
  }

  /** Like {@linkcode AreaWriter.write}, without blocking. */
  writeAsync(
    value: PayloadValues<V>[T],
    options?: AsyncWaitOptions,
  ): Promise<void> {
    return putAsync(this.#core, "writeAsync", value, options);
  }

  /** Publishes as many of `values` as fit, from the front, and returns their number. */
  tryWriteMany(values: ArrayLike<PayloadValues<V>[T]>): number {
    return tryPutMany(this.#core, values);
  }

  /**
   * Publishes all of `values`, in order; if it has to wait, other writers' may come between them.
   * One bad value refuses the whole batch. A timeout or a close reports the accepted `count`.
   */
  writeMany(
    values: ArrayLike<PayloadValues<V>[T]>,
    options?: WaitOptions,
  ): void {
    putManyBlocking(this.#core, "writeMany", values, options);
  }

  /** Like {@linkcode AreaWriter.writeMany}, without blocking. An abort reports `count` too. */
  writeManyAsync(
    values: ArrayLike<PayloadValues<V>[T]>,
    options?: AsyncWaitOptions,
  ): Promise<void> {
    return putManyAsync(this.#core, "writeManyAsync", values, options);
  }

  /** Reserves exactly `count` adjacent slots, unless there is no room. An Area with `maxBytes` refuses all reservations. */
  tryReserve(count: number): Reservation<T, V> | undefined {
    return this.#core.reserve(this.#exactly(count), count);
  }

  /** Reserves exactly `count` adjacent slots, waiting for room. */
  reserve(count: number, options?: WaitOptions): Reservation<T, V> {
    return this.#reserve("reserve", this.#exactly(count), count, options);
  }

  /** Like {@linkcode AreaWriter.reserve}, without blocking. */
  reserveAsync(
    count: number,
    options?: AsyncWaitOptions,
  ): Promise<Reservation<T, V>> {
    return this.#reserveAsync("reserveAsync", count, true, options);
  }

  /** Reserves from 1 to `count` adjacent slots, unless the Area is full. */
  tryReserveUpTo(count: number): Reservation<T, V> | undefined {
    return this.#core.reserve(1, atMost(count));
  }

  /** Reserves from 1 to `count` adjacent slots, waiting for the first. */
  reserveUpTo(count: number, options?: WaitOptions): Reservation<T, V> {
    return this.#reserve("reserveUpTo", 1, atMost(count), options);
  }

  /** Like {@linkcode AreaWriter.reserveUpTo}, without blocking. */
  reserveUpToAsync(
    count: number,
    options?: AsyncWaitOptions,
  ): Promise<Reservation<T, V>> {
    return this.#reserveAsync("reserveUpToAsync", count, false, options);
  }

  /** A stream that publishes each chunk. When it ends, this end closes: with a `failure`, if it was aborted. */
  writable(): WritableStream<PayloadValues<V>[T]> {
    return writableOf(
      this.#core,
      () => this.close(),
      (reason) => this.#core.fail(reason, false),
    );
  }

  /** Drops the messages that no reader can use any more, and returns their number. */
  cleanup(): number {
    return this.#core.end.cleanup();
  }

  /**
   * Closes the reader or writer `id` on behalf of a dead thread, which must never use it again.
   * Returns false if no open end has that id.
   */
  evict(id: number): boolean {
    return this.#core.end.evict(id);
  }

  /** Gives up this end and its open reservations. The last end to close destroys the Area. */
  close(): void {
    this.#core.close();
  }

  /**
   * Closes this end as incomplete. Readers get every message; once all writers have closed, every
   * form of reading throws an error with the name, message and stack of `reason`. After `close` it does
   * nothing.
   */
  fail(reason?: unknown): void {
    this.#core.fail(reason, true);
  }

  /** The same as {@linkcode AreaWriter.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  #exactly(count: number): number {
    return checkInteger("reserve", "count", count, 1, this.capacity);
  }

  #reserve(
    method: string,
    least: number,
    most: number,
    options: WaitOptions | undefined,
  ): Reservation<T, V> {
    checkBlocking(method, options);
    const core = this.#core;
    const reservation = core.reserve(least, most);
    if (reservation !== undefined) return reservation;
    core.checkMayBlock();
    const attempt = core.reserve.bind(core);
    const deadline = Deadline.of(method, options);
    return block(core.roomFor(least), deadline, attempt, least, most, 0);
  }

  #reserveAsync(
    method: string,
    count: number,
    isExact: boolean,
    options: AsyncWaitOptions | undefined,
  ): Promise<Reservation<T, V>> {
    const core = this.#core;
    try {
      const most = isExact ? this.#exactly(count) : atMost(count);
      const least = isExact ? most : 1;
      const room = core.roomFor(least);
      const deadline = Deadline.ofAsync(method, options);
      const attempt = () => core.reserve(least, most);
      return attemptInTurn(core.writeOrderKey, room, deadline, attempt);
    } catch (error) {
      return rejectAfterYield(error);
    }
  }
}

function atMost(count: number): number {
  return checkInteger("reserve", "count", count, 1, Number.MAX_SAFE_INTEGER);
}
