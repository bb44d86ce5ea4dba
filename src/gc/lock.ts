import { checkCallback, checkSynchronous } from "../memory/checks.ts";
import type {
  AsyncWaitOptions,
  Outcome,
  WaitOptions,
} from "../wait/deadline.ts";
import { type Handle, Region } from "../memory/region.ts";
import { type Steps, trySteps } from "../wait/steps.ts";
import { Deadline } from "../wait/deadline.ts";
import { type GcLockState, INITIAL, PHASE } from "./gate.ts";
import { type Hold, holdUntil } from "./hold.ts";
import { createGate, gateByteLength, type GateOptions } from "./options.ts";
import { GateAttachment } from "./attachment.ts";
import { requestRound } from "./collection_requests.ts";
import { showAs } from "../runtime/inspect.ts";

/** One thread's part in a round of collection. Disposing it releases it, if that is still to do. */
export interface GcHold extends Disposable {
  /** True if this thread is to collect now. False if another has just done so. */
  readonly isCollector: boolean;
  /**
   * Every requester calls this, once. New thread locks are granted when all have, though they may
   * not wait for one that holds no thread lock and asked just as the collection began.
   */
  release(): void;
}

/**
 * A lock that all working threads hold at once, and with which any of them can stop the rest for a
 * *collection*: a callback that runs alone.
 *
 * Once a thread has asked for a collection, no further thread gets the lock, and those that waited
 * get it before the next collection. If several ask at once, exactly one runs its callback, for all
 * of them. A thread may ask while it holds the thread lock, which then protects nothing until the
 * collection has ended.
 *
 * A thread that keeps the lock, or keeps collecting, holds up the other side until it stops, ends,
 * or is killed while {@link watch watched}. So does an async call whose turn has come, so do not
 * block a thread that has one pending.
 *
 * ```ts
 * import { GcLock } from "@quiesce/quiesce";
 *
 * const lock = GcLock.create();
 * lock.withThreadLock(() => {
 *   lock.collect(() => console.log("every other holder has stopped"));
 * });
 * ```
 */
export class GcLock implements Disposable {
  /** Give this to {@linkcode GcLock.attach} in another thread. */
  readonly handle: Handle<"GcLock">;
  /** Names this thread in timeouts and for {@linkcode GcLock.evict}. */
  readonly id: number;
  readonly #attachment: GateAttachment;

  static {
    showAs(
      this,
      "GcLock",
      (lock) =>
        lock.#attachment.summarize(() => ({
          ...lock.state,
          depth: lock.depth,
        })),
    );
  }

  private constructor(region: Region<"GcLock">) {
    this.handle = region.handle;
    this.#attachment = new GateAttachment(region);
    this.id = this.#attachment.gate.id;
  }

  /** The bytes that a lock with these options takes in a buffer. */
  static byteLength(options: GateOptions = {}): number {
    return gateByteLength("GcLock", options);
  }

  /** Makes a lock and attaches this thread to it. */
  static create(options: GateOptions = {}): GcLock {
    return new GcLock(createGate("GcLock", options));
  }

  /** Opens a lock that another thread made. All attachments of one thread share its holds. */
  static attach(handle: Handle<"GcLock">): GcLock {
    return new GcLock(Region.attach("GcLock", handle));
  }

  /** The phase and the counters. */
  get state(): GcLockState {
    return this.#attachment.gate.snapshot();
  }

  /**
   * Whether a collection is waiting or running. A thread that holds the lock for long checks this,
   * and then unlocks and locks again.
   */
  get gcRequested(): boolean {
    return (this.#attachment.gate.state & PHASE) !== INITIAL;
  }

  /** How many times this thread holds the thread lock. */
  get depth(): number {
    return this.#attachment.depth;
  }

  /** Takes the thread lock, unless that would mean waiting for a collection. */
  tryLockThread(): boolean {
    return this.#attachment.tryEnter("tryLockThread", false);
  }

  /** Takes the thread lock. A thread that holds it already never waits. */
  lockThread(options?: WaitOptions): void {
    this.#attachment.enter("lockThread", options);
  }

  /** Like {@linkcode GcLock.lockThread}, without blocking. */
  async lockThreadAsync(options?: AsyncWaitOptions): Promise<void> {
    const method = "lockThreadAsync";
    await this.#attachment.holdAsync(method, options);
  }

  /** Like {@linkcode GcLock.holdThreadLock}, unless that would mean waiting for a collection. */
  tryHoldThreadLock(): Hold | undefined {
    return this.#attachment.tryHold("tryHoldThreadLock");
  }

  /** Takes the thread lock until the hold is disposed: the form for a `using` block. */
  holdThreadLock(options?: WaitOptions): Hold {
    return this.#attachment.hold("holdThreadLock", options);
  }

  /** Like {@linkcode GcLock.holdThreadLock}, without blocking. */
  holdThreadLockAsync(options?: AsyncWaitOptions): Promise<Hold> {
    return this.#attachment.holdAsync("holdThreadLockAsync", options);
  }

  /** Undoes one `lockThread`. It never waits. */
  unlockThread(): void {
    this.#attachment.checkAttached("unlockThread");
    this.#attachment.leave("unlockThread");
  }

  /** Runs `fn` under the thread lock, unless that would mean waiting for a collection. */
  tryWithThreadLock<R>(fn: () => R): Outcome<R> | undefined {
    const method = "tryWithThreadLock";
    checkCallback(method, fn);
    return this.#attachment.tryRunInside(method, fn);
  }

  /** Runs `fn` under the thread lock, and returns its result. */
  withThreadLock<R>(fn: () => R, options?: WaitOptions): R {
    const method = "withThreadLock";
    checkCallback(method, fn);
    return this.#attachment.runInside(method, fn, true, options) as R;
  }

  /** Like {@linkcode GcLock.withThreadLock}, without blocking. `fn` itself is synchronous. */
  async withThreadLockAsync<R>(
    fn: () => R,
    options?: AsyncWaitOptions,
  ): Promise<R> {
    const method = "withThreadLockAsync";
    checkCallback(method, fn);
    const steps = this.#attachment.runInsideSteps(method, fn);
    return await this.#attachment.awaitEntry(
      steps,
      Deadline.ofAsync(method, options),
    );
  }

  /**
   * Becomes the collector, if no collection is waiting or running and no other thread holds the
   * thread lock.
   */
  tryLockGc(): GcHold | undefined {
    return trySteps(this.#hold("tryLockGc", false))?.value;
  }

  /**
   * Asks for a collection. One requester returns as the collector, once all holders have stopped;
   * the others return when it has released its hold.
   *
   * A holder of the thread lock cannot return during a collection, so once another thread's has
   * begun, it waits for the end in spite of `timeoutMs`.
   */
  lockGc(options?: WaitOptions): GcHold {
    const method = "lockGc";
    return this.#attachment.blockRequest(
      method,
      this.#hold(method, true),
      options,
    );
  }

  /**
   * Like {@linkcode GcLock.lockGc}, without blocking. A thread lock that this thread holds protects
   * nothing until the promise settles, in any of its tasks, and cannot be taken again meanwhile.
   */
  async lockGcAsync(options?: AsyncWaitOptions): Promise<GcHold> {
    const method = "lockGcAsync";
    const steps = this.#hold(method, true);
    return await this.#attachment.awaitSteps(
      steps,
      Deadline.ofHold(method, options),
    );
  }

  /** Runs `fn` as the collector and returns true, if that takes no waiting. */
  tryCollect(fn: () => void): boolean {
    return trySteps(this.#collect("tryCollect", fn, false)) !== undefined;
  }

  /**
   * Returns after a collection that began after this call: true if this thread ran `fn` for it.
   * If the collector's `fn` throws, the other requesters elect a new one.
   */
  collect(fn: () => void, options?: WaitOptions): boolean {
    const steps = this.#collect("collect", fn, true);
    return this.#attachment.blockRequest("collect", steps, options);
  }

  /** Like {@linkcode GcLock.collect}, without blocking; see {@linkcode GcLock.lockGcAsync}. */
  async collectAsync(
    fn: () => void,
    options?: AsyncWaitOptions,
  ): Promise<boolean> {
    const steps = this.#collect("collectAsync", fn, true);
    return await this.#attachment.awaitSteps(
      steps,
      Deadline.ofAsync("collectAsync", options),
    );
  }

  /**
   * Releases the thread lock and the GC hold of the thread `id`, and detaches it. That thread must
   * never run again. Returns false if no thread has that id.
   */
  evict(id: number): boolean {
    return this.#attachment.evict(id);
  }

  /**
   * Gives up this attachment. A thread's last one must hold nothing; after it, the thread no longer
   * counts towards `maxThreads`.
   */
  [Symbol.dispose](): void {
    this.#attachment.dispose();
  }

  *#hold(method: string, mayJoin: boolean): Steps<GcHold> {
    const grant = yield* requestRound(this.#attachment, method, mayJoin);
    const hold = holdUntil(() => grant.end(true));
    return { ...hold, isCollector: grant.isCollector };
  }

  *#collect(method: string, fn: () => void, mayJoin: boolean): Steps<boolean> {
    checkCallback(method, fn);
    const grant = yield* requestRound(this.#attachment, method, mayJoin);
    let collected = false;
    try {
      if (grant.isCollector) checkSynchronous(method, fn());
      collected = true;
      return grant.isCollector;
    } finally {
      grant.end(collected);
    }
  }
}
