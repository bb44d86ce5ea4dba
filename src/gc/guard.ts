import { checkCallback, checkSynchronous } from "../memory/checks.ts";
import type {
  AsyncWaitOptions,
  Outcome,
  WaitOptions,
} from "../wait/deadline.ts";
import { type Handle, Region } from "../memory/region.ts";
import { type Steps, trySteps } from "../wait/steps.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { Deadline } from "../wait/deadline.ts";
import { ENTRY, INITIAL, OPERATION, PHASE } from "./gate.ts";
import type { GcPhase } from "./obstacles.ts";
import { type Hold, holdUntil } from "./hold.ts";
import { createGate, gateByteLength, type GateOptions } from "./options.ts";
import { GateAttachment } from "./attachment.ts";
import { showAs } from "../runtime/inspect.ts";

/** A guard at a glance, for diagnosis only. */
export interface GcGuardState {
  /** `entry` while a collector waits for consumers to leave, `operation` while it is inside. */
  phase: GcPhase;
  /** Threads that are inside as consumers, or are about to back out. */
  consumers: number;
}

/**
 * A readers–writer lock. It lets in any number of threads as *consumers*, or one alone as the
 * *collector*.
 *
 * Neither side can starve the other: a waiting collector shuts out new consumers, and the consumers
 * that waited get in before the next collector. Collectors go in no set order. A consumer may enter
 * again while it is inside.
 *
 * A thread that stays inside holds up the other side until it leaves, ends, or is killed while
 * {@link watch watched}. So does an async call whose turn has come, so do not block a thread that
 * has one pending.
 *
 * ```ts
 * import { GcGuard } from "@quiesce/quiesce";
 *
 * const guard = GcGuard.create();
 * guard.acquireAsConsumer(() => console.log("no collector is inside"));
 * guard.acquireAsGc(() => console.log("nobody else is inside"));
 * ```
 */
export class GcGuard implements Disposable {
  /** Give this to {@linkcode GcGuard.attach} in another thread. */
  readonly handle: Handle<"GcGuard">;
  /** Names this thread in timeouts and for {@linkcode GcGuard.evict}. */
  readonly id: number;
  readonly #attachment: GateAttachment;

  static {
    showAs(
      this,
      "GcGuard",
      (guard) => guard.#attachment.summarize(() => guard.state),
    );
  }

  private constructor(region: Region<"GcGuard">) {
    this.handle = region.handle;
    this.#attachment = new GateAttachment(region);
    this.id = this.#attachment.gate.id;
  }

  /** The bytes that a guard with these options takes in a buffer. */
  static byteLength(options: GateOptions = {}): number {
    return gateByteLength("GcGuard", options);
  }

  /** Makes a guard and attaches this thread to it. */
  static create(options: GateOptions = {}): GcGuard {
    return new GcGuard(createGate("GcGuard", options));
  }

  /** Opens a guard that another thread made. */
  static attach(handle: Handle<"GcGuard">): GcGuard {
    return new GcGuard(Region.attach("GcGuard", handle));
  }

  /** Who is inside. */
  get state(): GcGuardState {
    const { phase, threadCount } = this.#attachment.gate.snapshot();
    return { phase, consumers: threadCount };
  }

  /** Runs `fn` as a consumer, unless a collector is inside or waiting. */
  tryAcquireAsConsumer<R>(fn: () => R): Outcome<R> | undefined {
    const method = "tryAcquireAsConsumer";
    checkCallback(method, fn);
    return this.#attachment.tryRunInside(method, fn);
  }

  /** Runs `fn` while no collector is inside, and returns its result. */
  acquireAsConsumer<R>(fn: () => R, options?: WaitOptions): R {
    const method = "acquireAsConsumer";
    checkCallback(method, fn);
    return this.#attachment.runInside(method, fn, true, options) as R;
  }

  /** Like {@linkcode GcGuard.acquireAsConsumer}, without blocking. `fn` itself is synchronous. */
  async acquireAsConsumerAsync<R>(
    fn: () => R,
    options?: AsyncWaitOptions,
  ): Promise<R> {
    const method = "acquireAsConsumerAsync";
    checkCallback(method, fn);
    const steps = this.#attachment.runInsideSteps(method, fn);
    return await this.#attachment.awaitEntry(
      steps,
      Deadline.ofAsync(method, options),
    );
  }

  /** Like {@linkcode GcGuard.holdAsConsumer}, unless a collector is inside or waiting. */
  tryHoldAsConsumer(): Hold | undefined {
    return this.#attachment.tryHold("tryHoldAsConsumer");
  }

  /** Enters as a consumer until the hold is disposed: the form for a `using` block. */
  holdAsConsumer(options?: WaitOptions): Hold {
    return this.#attachment.hold("holdAsConsumer", options);
  }

  /** Like {@linkcode GcGuard.holdAsConsumer}, without blocking. */
  holdAsConsumerAsync(options?: AsyncWaitOptions): Promise<Hold> {
    return this.#attachment.holdAsync("holdAsConsumerAsync", options);
  }

  /** Runs `fn` as the collector, unless anybody else is inside or waiting. */
  tryAcquireAsGc<R>(fn: () => R): Outcome<R> | undefined {
    return trySteps(this.#collect("tryAcquireAsGc", fn));
  }

  /** Runs `fn` while nobody else is inside, and returns its result. */
  acquireAsGc<R>(fn: () => R, options?: WaitOptions): R {
    const method = "acquireAsGc";
    return this.#attachment.blockRequest(
      method,
      this.#collect(method, fn),
      options,
    );
  }

  /** Like {@linkcode GcGuard.acquireAsGc}, without blocking. `fn` itself is synchronous. */
  async acquireAsGcAsync<R>(
    fn: () => R,
    options?: AsyncWaitOptions,
  ): Promise<R> {
    const method = "acquireAsGcAsync";
    const steps = this.#collect(method, fn);
    return await this.#attachment.awaitSteps(
      steps,
      Deadline.ofAsync(method, options),
    );
  }

  /** Like {@linkcode GcGuard.holdAsGc}, unless anybody else is inside or waiting. */
  tryHoldAsGc(): Hold | undefined {
    return trySteps(this.#hold("tryHoldAsGc"))?.value;
  }

  /** Enters as the collector until the hold is disposed: the form for a `using` block. */
  holdAsGc(options?: WaitOptions): Hold {
    const method = "holdAsGc";
    return this.#attachment.blockRequest(method, this.#hold(method), options);
  }

  /** Like {@linkcode GcGuard.holdAsGc}, without blocking. */
  async holdAsGcAsync(options?: AsyncWaitOptions): Promise<Hold> {
    const method = "holdAsGcAsync";
    const deadline = Deadline.ofHold(method, options);
    return await this.#attachment.awaitSteps(this.#hold(method), deadline);
  }

  /**
   * Releases what the thread `id` holds, on either side, and detaches it. That thread must never
   * run again. Returns false if no thread has that id.
   */
  evict(id: number): boolean {
    return this.#attachment.evict(id);
  }

  /**
   * Gives up this attachment. After its last one, a thread no longer counts towards `maxThreads`.
   */
  [Symbol.dispose](): void {
    this.#attachment.dispose();
  }

  *#collect<R>(method: string, fn: () => R): Steps<R> {
    checkCallback(method, fn);
    const leave = yield* this.#enterAsGc(method);
    try {
      return checkSynchronous(method, fn());
    } finally {
      leave();
    }
  }

  *#hold(method: string): Steps<Hold> {
    return holdUntil(yield* this.#enterAsGc(method));
  }

  /** Returns how to leave. */
  *#enterAsGc(method: string): Steps<() => void> {
    const attachment = this.#attachment;
    const { gate } = attachment;
    this.#checkOutside(method);
    yield* attachment.beginRequest(method);
    let round: number | undefined;
    let phase = ENTRY;
    const leave = (): void => {
      stopIfTerminated();
      if (round !== undefined) gate.open(round, phase);
      attachment.endRequest();
    };
    try {
      // Another task may have taken a hold meanwhile.
      this.#checkOutside(method);
      // An async consumer of this thread may be deferred, and cannot run before this ends.
      gate.cancelDeferral();
      for (;;) {
        const state = gate.state;
        if ((state & PHASE) !== INITIAL) {
          yield gate.requestUntil(
            gate.opened,
            () => (gate.state & PHASE) === INITIAL,
          );
          continue;
        }
        const closed = gate.tryClose(state);
        if (closed === state) continue;
        if (!(yield* gate.drain(round = closed, "a consumer"))) continue;
        phase = OPERATION;
        return leave;
      }
    } finally {
      if (phase !== OPERATION) leave();
    }
  }

  #checkOutside(method: string): void {
    if (this.#attachment.depth === 0) return;
    throw new Error(
      `Cannot call ${method}: this thread is inside as a consumer, and would wait for itself`,
    );
  }
}
