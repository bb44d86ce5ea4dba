import { checkCallback, checkSynchronous } from "../memory/checks.ts";
import { requireStack } from "../memory/stack.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, Outcome } from "../wait/deadline.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import type { BatchTarget, PayloadType } from "../payload/types.ts";
import type { PayloadValues } from "../payload/types.ts";
import { type Handle, Region } from "../memory/region.ts";
import type { RingOptions, ValueOptions } from "../ring/options.ts";
import { putAsync, putManyAsync } from "../ring/sink.ts";
import { putManyBlocking, tryPutMany, writableOf } from "../ring/sink.ts";
import { iterate, iterateSource } from "../ring/iterators.ts";
import { nothingTaken, readableOf, tryTakeMany } from "../ring/source.ts";
import { openPrimitive } from "../threads/open_primitives.ts";
import { takeAsync, takeManyAsync } from "../ring/source.ts";
import { takeManyBlocking } from "../ring/source.ts";
import { rejectAfterYield } from "../wait/event_loop.ts";
import { awaitSteps, blockSteps, trySteps } from "../wait/steps.ts";
import type { Steps } from "../wait/steps.ts";
import { makeSelectable } from "../ring/select_source.ts";
import { QueueCore } from "./core.ts";
import { createQueueRegion } from "./create.ts";
import { ForcePush } from "./force_push.ts";
import { OpenQueue } from "./open_queue.ts";
import { layOutQueue, type QueueOptions } from "./options.ts";
import type { Consumer, Producer } from "./sides.ts";
import { SingleConsumer } from "./single_consumer.ts";
import { SingleProducer } from "./single_producer.ts";
import { SingleSide } from "./single_side.ts";
import { showAs } from "../runtime/inspect.ts";
import { summarizeQueue } from "./summary.ts";

/** Plain data that names a queue. */
export interface QueueHandle<
  T extends PayloadType = PayloadType,
  V = unknown,
> extends Handle<"Queue"> {
  /** The queue's payload type. */
  readonly type: T;
  /** Never set. It carries the type of the values to `attach`. */
  readonly valueType?: V;
}

/**
 * A first-in, first-out queue of fixed capacity, for any number of threads that push and pop. Each
 * value is popped once. `T` is the payload type, and `V` is the type of your messages when `T` is
 * `"value"`.
 *
 * No call takes a lock. Still, a thread that stops running in the middle of a call delays others.
 * In a push, it hides the values that came after its own. In a pop, it withholds the room after its
 * own. In a pause, it stops both sides. Just after being woken, it delays the sleepers that it
 * would wake next. If such a thread is killed while {@link watch watched}, the others go on.
 *
 * ```ts
 * import { Queue } from "@quiesce/quiesce";
 *
 * const queue = Queue.create<{ id: number; at: Date }>({ capacity: 16 });
 * queue.push({ id: 1, at: new Date() });
 * queue.close();
 * for (const value of queue) console.log(value);
 * ```
 */
export class Queue<T extends PayloadType = PayloadType, V = unknown>
  implements Disposable {
  /** Give this to {@linkcode Queue.attach} in another thread. */
  readonly handle: QueueHandle<T, V>;
  /** How many values the queue holds when it is full. */
  readonly capacity: number;
  readonly #core: QueueCore<T>;
  readonly #producer: Producer;
  readonly #consumer: Consumer<T>;
  readonly #release: () => void;
  #forcePush: ForcePush<T> | undefined;

  static {
    showAs(this, "Queue", (queue) => ({
      type: queue.handle.type,
      ...summarizeQueue(queue.#core),
    }));
  }

  private constructor(region: Region<"Queue">) {
    requireStack();
    const { primitive, close } = openPrimitive(
      region,
      (own) => new OpenQueue(own),
    );
    const core = new QueueCore<T>(region, primitive);
    primitive.own();
    this.#release = close;
    this.handle = Object.freeze({
      ...core.region.handle,
      type: core.payloads.type,
    });
    this.capacity = core.ring.capacity;
    this.#core = core;
    const [pushes, pops] = primitive.ownerships;
    this.#producer = pushes ? new SingleProducer(core, pushes) : core;
    this.#consumer = pops ? new SingleConsumer(core, pops) : core;
    makeSelectable(this, this.#consumer, core.selectors);
    core.selectors.checkReachable();
  }

  /** The bytes that a queue with these options takes in a buffer. */
  static byteLength(
    options: QueueOptions<PayloadType> | ValueOptions<QueueOptions<"value">>,
  ): number {
    return layOutQueue(options).byteLength;
  }

  /** Makes an empty queue of the payload type `T`. */
  static create<T extends PayloadType>(options: QueueOptions<T>): Queue<T>;
  /** Makes an empty queue of messages of the type `V`. */
  static create<V = unknown>(
    options: ValueOptions<QueueOptions<"value">>,
  ): Queue<"value", V>;
  /** The same as the first form. TypeScript's `Parameters` and `ReturnType` see only the last. */
  static create<T extends PayloadType>(options: RingOptions<T>): Queue<T>;
  static create(options: Partial<QueueOptions<PayloadType>>): Queue {
    return new Queue(createQueueRegion(options));
  }

  /** Opens a queue that another thread made. */
  static attach<T extends PayloadType, V = unknown>(
    handle: QueueHandle<T, V>,
  ): Queue<T, V> {
    return new Queue(Region.attach("Queue", handle));
  }

  /** How many values are queued: exact while no other thread pushes or pops. */
  get size(): number {
    return this.#core.size;
  }

  /** Whether {@linkcode Queue.close} has been called, in any thread. */
  get closed(): boolean {
    return this.#core.closed;
  }

  /** Whether the queue is closed and every value has been popped. */
  get done(): boolean {
    return this.#core.done;
  }

  /**
   * Why the queue was closed as incomplete, in any thread: by {@linkcode Queue.fail}, or because its
   * writable stream was aborted.
   */
  get failure(): Error | undefined {
    return this.#core.failure.error;
  }

  /** Adds `value`, unless the queue is full or paused. Throws `ClosedError` if it is closed. */
  tryPush(value: PayloadValues<V>[T]): boolean {
    return this.#producer.put(this.#producer.payloads.encode(value));
  }

  /** Adds `value`, waiting for room. Throws `ClosedError` if the queue is closed. */
  push(value: PayloadValues<V>[T], options?: WaitOptions): void {
    checkBlocking("push", options);
    const side = this.#producer;
    const encoded = side.payloads.encode(value);
    if (side.storeClaimer || !side.pusher.fillOne(side.payloads, encoded)) {
      side.finishPush(encoded, options);
    }
  }

  /** Like {@linkcode Queue.push}, without blocking. */
  pushAsync(
    value: PayloadValues<V>[T],
    options?: AsyncWaitOptions,
  ): Promise<void> {
    return putAsync(this.#producer, "pushAsync", value, options);
  }

  /**
   * Like {@linkcode Queue.forcePush}, unless the queue is paused, or another thread is copying the
   * oldest value. The outcome holds the value that was removed, if any.
   */
  tryForcePush(
    value: PayloadValues<V>[T],
  ): Outcome<PayloadValues<V>[T] | undefined> | undefined {
    return this.#forcing("tryForcePush").try(value) as
      | Outcome<PayloadValues<V>[T] | undefined>
      | undefined;
  }

  /**
   * Adds `value` without waiting for room: if the queue is full, this removes the oldest value and
   * returns it. It waits only for a pause, and for a thread that is copying that value. A queue with
   * `maxBytes` or `consumers: "one"` refuses it.
   */
  forcePush(
    value: PayloadValues<V>[T],
    options?: WaitOptions,
  ): PayloadValues<V>[T] | undefined {
    return this.#forcing("forcePush").block(value, options) as
      | PayloadValues<V>[T]
      | undefined;
  }

  /** Like {@linkcode Queue.forcePush}, without blocking. */
  forcePushAsync(
    value: PayloadValues<V>[T],
    options?: AsyncWaitOptions,
  ): Promise<PayloadValues<V>[T] | undefined> {
    try {
      return this.#forcing("forcePushAsync").inTurn(value, options) as Promise<
        PayloadValues<V>[T] | undefined
      >;
    } catch (error) {
      return rejectAfterYield(error);
    }
  }

  /** Adds as many of `values` as fit, from the front, and returns their number. */
  tryPushMany(values: ArrayLike<PayloadValues<V>[T]>): number {
    return tryPutMany(this.#producer, values);
  }

  /**
   * Adds all of `values`, in order; if it has to wait, other threads' values may come between them.
   * One bad value refuses the whole batch. A timeout or a close reports the accepted `count`.
   */
  pushMany(
    values: ArrayLike<PayloadValues<V>[T]>,
    options?: WaitOptions,
  ): void {
    putManyBlocking(this.#producer, "pushMany", values, options);
  }

  /** Like {@linkcode Queue.pushMany}, without blocking. An abort reports `count` too. */
  pushManyAsync(
    values: ArrayLike<PayloadValues<V>[T]>,
    options?: AsyncWaitOptions,
  ): Promise<void> {
    return putManyAsync(this.#producer, "pushManyAsync", values, options);
  }

  /** Removes the oldest value, unless the queue is empty or paused. */
  tryPop(): PayloadValues<V>[T] | undefined {
    const value = this.#consumer.take();
    return value === undefined
      ? nothingTaken(this.#consumer)
      : value as PayloadValues<V>[T];
  }

  /** Removes the oldest value, waiting for one. Returns undefined once the queue is done. */
  pop(options?: WaitOptions): PayloadValues<V>[T] | undefined {
    checkBlocking("pop", options);
    return this.#consumer.pop(options) as PayloadValues<V>[T] | undefined;
  }

  /**
   * Like {@linkcode Queue.pop}, without blocking. A call that loses a `Promise.race` still takes a
   * value, so end it with `timeoutMs` or `signal` instead.
   */
  popAsync(
    options?: AsyncWaitOptions,
  ): Promise<PayloadValues<V>[T] | undefined> {
    return takeAsync(this.#consumer, "popAsync", options) as Promise<
      PayloadValues<V>[T] | undefined
    >;
  }

  /** Moves up to `into.length` of the oldest values to the front of `into`; returns their number. */
  tryPopMany(into: BatchTarget<T, V>): number {
    return tryTakeMany(this.#consumer, into);
  }

  /** Like {@linkcode Queue.tryPopMany}, waiting for at least one. Returns 0 once the queue is done. */
  popMany(into: BatchTarget<T, V>, options?: WaitOptions): number {
    return takeManyBlocking(this.#consumer, "popMany", into, options);
  }

  /** Like {@linkcode Queue.popMany}, without blocking. */
  popManyAsync(
    into: BatchTarget<T, V>,
    options?: AsyncWaitOptions,
  ): Promise<number> {
    return takeManyAsync(this.#consumer, "popManyAsync", into, options);
  }

  /** Pops until the queue is done. */
  [Symbol.iterator](): IterableIterator<PayloadValues<V>[T]> {
    return iterate(() => this.pop());
  }

  /** Pops until the queue is done, without blocking. */
  [Symbol.asyncIterator](): AsyncIterableIterator<PayloadValues<V>[T]> {
    return iterateSource(this.#consumer) as AsyncIterableIterator<
      PayloadValues<V>[T]
    >;
  }

  /** A stream that pops a value for each read. Cancelling it leaves the queue open. */
  readable(): ReadableStream<PayloadValues<V>[T]> {
    return readableOf(this.#consumer) as ReadableStream<PayloadValues<V>[T]>;
  }

  /** A stream that pushes each chunk. When it ends, the queue closes: with a `failure`, if it was aborted. */
  writable(): WritableStream<PayloadValues<V>[T]> {
    return writableOf(
      this.#producer,
      () => this.close(),
      (reason) => this.#core.fail(reason, false),
    );
  }

  /** Runs `fn` in a pause, unless another thread is in the middle of a call. */
  tryAcquireAsGc<R>(fn: () => R): Outcome<R> | undefined {
    return trySteps(this.#pause("tryAcquireAsGc", fn, 0));
  }

  /** Pauses pushes and pops in all threads for the length of `fn`, and returns its result. */
  acquireAsGc<R>(fn: () => R, options?: WaitOptions): R {
    return this.#pauseBlocking("acquireAsGc", fn, options);
  }

  /** Like {@linkcode Queue.acquireAsGc}, without blocking. `fn` itself is synchronous. */
  acquireAsGcAsync<R>(fn: () => R, options?: AsyncWaitOptions): Promise<R> {
    return this.#pauseAsync("acquireAsGcAsync", fn, options);
  }

  /** Like {@linkcode Queue.mark}, unless another thread is in the middle of a call. */
  tryMark(visit: (value: PayloadValues<V>[T]) => void): boolean {
    const fn = this.#visiting("tryMark", visit);
    return trySteps(this.#pause("tryMark", fn, 0)) !== undefined;
  }

  /** Pauses the queue and visits exactly the values that are in it, oldest first. */
  mark(
    visit: (value: PayloadValues<V>[T]) => void,
    options?: WaitOptions,
  ): void {
    this.#pauseBlocking("mark", this.#visiting("mark", visit), options);
  }

  /** Like {@linkcode Queue.mark}, without blocking. */
  async markAsync(
    visit: (value: PayloadValues<V>[T]) => void,
    options?: AsyncWaitOptions,
  ): Promise<void> {
    const fn = this.#visiting("markAsync", visit);
    await this.#pauseAsync("markAsync", fn, options);
  }

  /** Refuses further pushes, in all threads, and wakes both sides. What was pushed is still popped. */
  close(): void {
    this.#core.close();
  }

  /**
   * Closes the queue as incomplete. What was pushed is still popped; then every form of popping
   * throws an error with the name, message and stack of `reason`. After `close` it does nothing.
   */
  fail(reason?: unknown): void {
    this.#core.fail(reason, true);
  }

  /** Gives up this attachment, and fails its pending pushes and pops. The queue stays open. */
  [Symbol.dispose](): void {
    this.#core.dispose();
    for (const side of [this.#producer, this.#consumer]) {
      if (side instanceof SingleSide) side.dispose();
    }
    this.#release();
  }

  #forcing(method: string): ForcePush<T> {
    return this.#forcePush ??= new ForcePush(
      method,
      this.#core,
      this.#producer,
    );
  }

  #visiting(
    method: string,
    visit: (value: PayloadValues<V>[T]) => void,
  ): () => void {
    checkCallback(method, visit);
    return () =>
      this.#core.visit((value) =>
        checkSynchronous(method, visit(value as PayloadValues<V>[T]))
      );
  }

  #pause<R>(method: string, fn: () => R, timeoutMs: number): Steps<R> {
    this.#core.checkAttached(`call ${method}`);
    checkCallback(method, fn);
    return this.#core.pause.during(
      () => checkSynchronous(method, fn()),
      timeoutMs,
    );
  }

  #pauseBlocking<R>(method: string, fn: () => R, options?: WaitOptions): R {
    checkBlocking(method, options);
    this.#core.pause.checkMayPause();
    const deadline = Deadline.of(method, options);
    return blockSteps(this.#pause(method, fn, deadline.remainingMs), deadline);
  }

  async #pauseAsync<R>(
    method: string,
    fn: () => R,
    options?: AsyncWaitOptions,
  ): Promise<R> {
    const deadline = Deadline.ofAsync(method, options);
    const steps = this.#pause(method, fn, deadline.remainingMs);
    return await awaitSteps(this.#core.pause.identity, steps, deadline);
  }
}
