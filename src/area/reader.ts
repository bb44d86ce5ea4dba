import { checkBlocking } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import type { BatchTarget, PayloadArrays } from "../payload/types.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { iterate, iterateSource } from "../ring/iterators.ts";
import { makeSelectable } from "../ring/select_source.ts";
import { nothingTaken, readableOf, tryTakeMany } from "../ring/source.ts";
import { takeAsync, takeBlocking, takeManyAsync } from "../ring/source.ts";
import { takeManyBlocking } from "../ring/source.ts";
import type { AreaHooks } from "./core.ts";
import { type AreaHandle, End } from "./end.ts";
import { READER } from "./end_table.ts";
import { OverwriteReader } from "./overwrite_reader.ts";
import { ReaderCore } from "./reader_core.ts";
import { showAs } from "../runtime/inspect.ts";
import { summarizeReader } from "./summary.ts";

/**
 * The reading end of an Area, for one thread. Unless it is suspended, it sees every message, in the
 * same order as all other readers.
 *
 * A reader never waits for other readers. If it stops reading, the Area fills up and the writers
 * wait for it. With `overflow: "overwrite"` they go on, and it misses messages. It closes when its
 * thread ends, or is killed while {@link watch watched}.
 */
export class AreaReader<
  T extends PayloadType = PayloadType,
  V = unknown,
> implements Disposable {
  /** Names this end in timeouts and for `evict`. */
  readonly id: number;
  /** How many messages the Area holds when it is full. */
  readonly capacity: number;
  readonly #core: ReaderCore<T>;

  static {
    showAs(this, "AreaReader", (reader) => ({
      type: reader.#core.payloads.type,
      ...summarizeReader(reader.#core),
    }));
  }

  private constructor(end: End<T>) {
    this.id = end.id;
    this.capacity = end.core.ring.capacity;
    this.#core = end.core.overwrites
      ? new OverwriteReader(end)
      : new ReaderCore(end);
    makeSelectable(this, this.#core, end.core.selectors);
  }

  /** Takes the end that {@linkcode AreaReader.share} made, with each hook that the Area was given. */
  static attach<T extends PayloadType, V = unknown>(
    handle: AreaHandle<"AreaReader", T, V>,
    hooks: AreaHooks<T, V> = {},
  ): AreaReader<T, V> {
    return new AreaReader(
      new End(READER, handle, hooks as AreaHooks<T>),
    );
  }

  /**
   * Registers another reader at once. It sees every message published from now on, perhaps after
   * some older ones, and holds the writers back even before it is attached.
   */
  share(): AreaHandle<"AreaReader", T, V> {
    return this.#core.share() as AreaHandle<"AreaReader", T, V>;
  }

  /** How many published messages this reader has yet to read; 0 while it is suspended. */
  get lag(): number {
    return this.#core.lag;
  }

  /**
   * How many messages this reader has skipped, because they were overwritten or while it was
   * suspended. It changes only in a read, a resume, or when `done` turns true. So after a read it
   * counts exactly those before the message read.
   */
  get missed(): number {
    return this.#core.missed;
  }

  /** Whether this reader will get no more: it has closed, or all writers have and all is read. */
  get done(): boolean {
    return this.#core.done;
  }

  /**
   * Why the messages are incomplete: a writer has called {@linkcode AreaWriter.fail}, its writable
   * stream was aborted, or its thread threw or was killed while it was open.
   */
  get failure(): Error | undefined {
    return this.#core.failure.error;
  }

  /** Whether this reader is suspended. */
  get suspended(): boolean {
    return this.#core.suspended;
  }

  /** Reads the next message, if there is one. */
  tryRead(): PayloadValues<V>[T] | undefined {
    const value = this.#core.take();
    return value === undefined
      ? nothingTaken(this.#core)
      : value as PayloadValues<V>[T];
  }

  /** Reads the next message, waiting for one. Returns undefined once this reader is done. */
  read(options?: WaitOptions): PayloadValues<V>[T] | undefined {
    checkBlocking("read", options);
    const core = this.#core;
    if (core.hasWindow) return core.takeFromWindow() as PayloadValues<V>[T];
    return takeBlocking(core, "read", options) as
      | PayloadValues<V>[T]
      | undefined;
  }

  /**
   * Like {@linkcode AreaReader.read}, without blocking. A call that loses a `Promise.race` still
   * takes a message, so end it with `timeoutMs` or `signal` instead.
   */
  readAsync(
    options?: AsyncWaitOptions,
  ): Promise<PayloadValues<V>[T] | undefined> {
    return takeAsync(this.#core, "readAsync", options) as Promise<
      PayloadValues<V>[T] | undefined
    >;
  }

  /** Reads up to `into.length` messages into the front of `into`, and returns their number. */
  tryReadMany(into: BatchTarget<T, V>): number {
    return tryTakeMany(this.#core, into);
  }

  /** Like {@linkcode AreaReader.tryReadMany}, waiting for at least one. Returns 0 once done. */
  readMany(into: BatchTarget<T, V>, options?: WaitOptions): number {
    return takeManyBlocking(this.#core, "readMany", into, options);
  }

  /** Like {@linkcode AreaReader.readMany}, without blocking. */
  readManyAsync(
    into: BatchTarget<T, V>,
    options?: AsyncWaitOptions,
  ): Promise<number> {
    return takeManyAsync(this.#core, "readManyAsync", into, options);
  }

  /**
   * The next unread messages that lie side by side in the ring; empty if there are none. Numbers and
   * bytes are views of shared memory: do not write to them, nor use them after this reader has read
   * past them, suspended or closed. An Area that has `maxBytes` or overwrites refuses this.
   */
  slice(): PayloadArrays<V>[T] {
    const slice = this.#core.slice();
    if (slice.length === 0) nothingTaken(this.#core);
    return slice as PayloadArrays<V>[T];
  }

  /** Counts the first `count` messages of the last {@linkcode AreaReader.slice} as read. */
  advance(count: number): void {
    this.#core.advance(count);
  }

  /** Reads until this reader is done. */
  [Symbol.iterator](): IterableIterator<PayloadValues<V>[T]> {
    return iterate(() => this.read());
  }

  /** Reads until this reader is done, without blocking. */
  [Symbol.asyncIterator](): AsyncIterableIterator<PayloadValues<V>[T]> {
    return iterateSource(this.#core) as AsyncIterableIterator<
      PayloadValues<V>[T]
    >;
  }

  /** A stream that reads a message for each read. When it ends or is cancelled, this end closes. */
  readable(): ReadableStream<PayloadValues<V>[T]> {
    return readableOf(this.#core, () => this.close()) as ReadableStream<
      PayloadValues<V>[T]
    >;
  }

  /** Stops holding messages, so that writers need not wait for this reader. Reads then throw. */
  suspend(): void {
    this.#core.suspend();
  }

  /** Goes on from the oldest message still kept for this reader, and returns how many it missed. */
  resume(): number {
    return this.#core.resume();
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

  /** Gives up this end. The last end to close destroys the Area. */
  close(): void {
    this.#core.close();
  }

  /** The same as {@linkcode AreaReader.close}. */
  [Symbol.dispose](): void {
    this.close();
  }
}
