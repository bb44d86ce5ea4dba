import { checkCallback, checkSynchronous } from "../memory/checks.ts";
import type {
  AsyncWaitOptions,
  Outcome,
  WaitOptions,
} from "../wait/deadline.ts";
import { type Handle, Region } from "../memory/region.ts";
import { type Steps, trySteps } from "../wait/steps.ts";
import { createGate, ENTRY, gateByteLength, INITIAL } from "./gate.ts";
import { type GateOptions, type GcPhase, OPERATION, PHASE } from "./gate.ts";
import { GateAttachment } from "./attachment.ts";

/** A guard at a glance, for diagnosis only. */
export interface GcGuardState {
  /** `entry` while a collector waits for consumers to leave, `operation` while it is inside. */
  phase: GcPhase;
  /** Threads that are inside as consumers, or are about to back out. */
  consumers: number;
}

/**
 * Lets in any number of consumers, or one collector alone.
 *
 * A waiting collector shuts out new consumers, and those who waited get in before the next
 * collector, so neither side starves the other. Collectors are not served in order among
 * themselves. Consumers may nest. A thread that stalls inside holds up the other side until it
 * goes on; a dead one can be {@link GcGuard.evict evicted}. An async call that waits keeps its
 * place in the same way, so its thread must not block before it has settled.
 *
 * ```ts
 * import { GcGuard } from "@quiesce/quiesce";
 *
 * using guard = GcGuard.create();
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
    if (!this.#attachment.tryEnter(method, false)) return undefined;
    return { value: this.#attachment.runInside(method, fn) };
  }

  /** Runs `fn` while no collector is inside, and returns its result. */
  acquireAsConsumer<R>(fn: () => R, options?: WaitOptions): R {
    const method = "acquireAsConsumer";
    checkCallback(method, fn);
    this.#attachment.enter(method, options);
    return this.#attachment.runInside(method, fn);
  }

  /** Like {@linkcode GcGuard.acquireAsConsumer}, without blocking. `fn` itself is synchronous. */
  async acquireAsConsumerAsync<R>(
    fn: () => R,
    options?: AsyncWaitOptions,
  ): Promise<R> {
    const method = "acquireAsConsumerAsync";
    checkCallback(method, fn);
    const steps = this.#attachment.runInsideSteps(method, fn);
    return await this.#attachment.awaitEntry(method, steps, options);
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
    return await this.#attachment.awaitSteps(method, steps, options);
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
    const attachment = this.#attachment;
    const { gate } = attachment;
    checkCallback(method, fn);
    if (attachment.depth > 0) {
      throw new Error(
        `Cannot call ${method}: this thread is inside as a consumer, and would wait for itself`,
      );
    }
    yield* attachment.beginRequest(method);
    try {
      // An async consumer of this thread may be deferred, and cannot run before this ends.
      gate.cancelDeferral();
      for (;;) {
        const state = gate.state;
        if ((state & PHASE) !== INITIAL) {
          yield gate.until(gate.opened, () => (gate.state & PHASE) === INITIAL);
          continue;
        }
        const round = gate.tryClose(state);
        if (round === state) continue;
        let phase = ENTRY;
        try {
          if (!(yield* gate.drain(round, "a consumer"))) continue;
          phase = OPERATION;
          return checkSynchronous(method, fn());
        } finally {
          gate.open(round, phase);
        }
      }
    } finally {
      attachment.endRequest();
    }
  }
}
