/**
 * One attachment to a gate, with the rules that keep a thread from waiting for itself.
 *
 * All attachments of one thread share an entry in the thread table and a recursion count. A nested
 * call never looks at the gate: a collector that has closed it is waiting for this very thread.
 * (The original lock does look, and deadlocks.)
 */
import { checkSynchronous, disposedError } from "../memory/checks.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type {
  AsyncWaitOptions,
  Outcome,
  WaitOptions,
} from "../wait/deadline.ts";
import type { Region } from "../memory/region.ts";
import { checkId } from "../memory/thread_table.ts";
import { awaitSteps, blockSteps, type Steps, trySteps } from "../wait/steps.ts";
import { requireStack } from "../memory/stack.ts";
import * as termination from "../runtime/termination.ts";
import { type Opened, openPrimitive } from "../threads/open_primitives.ts";
import { afterYield } from "../wait/event_loop.ts";
import { type Gate, STATUS } from "./gate.ts";
import { EntryHold, type Hold } from "./hold.ts";
import { OpenGate } from "./open_gate.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { stopIfTerminated } = termination;
const { KEPT, WATCHED } = STATUS;

/** In place of what a callback returned: it has not run. */
const REFUSED: unique symbol = Symbol("refused");

/**
 * The members on the path of an entry are `private`, for the reason that `Claimer.claimOne` gives.
 * That path, with the gate's part, just fits V8's budget for inlining: more costs a tenth.
 */
export class GateAttachment {
  readonly gate: Gate;
  readonly #region: Region;
  readonly #opened: Opened<OpenGate>;
  private readonly thread: OpenGate;
  private disposed = false;

  constructor(region: Region) {
    requireStack();
    this.#region = region;
    this.#opened = openPrimitive(region, (own) => new OpenGate(own));
    this.thread = this.#opened.primitive;
    try {
      this.gate = this.thread.join();
    } catch (error) {
      this.#opened.close();
      throw error;
    }
    stopIfTerminated();
  }

  get depth(): number {
    return this.thread.depth;
  }

  get requesting(): boolean {
    return this.thread.requesting;
  }

  /** What `console.log` shows. `details` is read only while the memory is sure to be the gate's. */
  summarize(details: () => object): object {
    const { id, threads } = this.gate;
    const fixed = { id, maxThreads: threads.count };
    return this.disposed
      ? { ...fixed, state: "disposed" }
      : { ...fixed, state: "open", ...details() };
  }

  checkAttached(method: string): void {
    if (this.disposed) throw disposedError(`call ${method}`);
  }

  /** Throws where blocking would wait for this thread's own request. */
  checkNotRequesting(method: string): void {
    if (this.thread.requesting) {
      throw new Error(
        `Cannot call ${method}: this thread has asked for a collection or is running one, and would wait for itself`,
      );
    }
  }

  tryEnter(method: string, mayDefer: boolean): boolean {
    if (this.disposed) this.checkAttached(method);
    stopIfTerminated();
    const thread = this.thread;
    if (
      thread.depth === 0
        ? thread.requesting || !this.gate.tryEnter(mayDefer)
        : thread.waiting
    ) return false;
    thread.depth++;
    return true;
  }

  /** Blocks until this thread is inside, for as long as `options` say, or else `deadline`. */
  enter(
    method: string,
    options: WaitOptions | undefined,
    deadline?: Deadline,
  ): void {
    checkBlocking(method, options);
    if (!this.tryEnter(method, true)) {
      this.waitToEnter(method, options, deadline);
    }
  }

  *enterSteps(method: string): Steps<void> {
    const { gate } = this;
    const thread = this.thread;
    try {
      while (!this.tryEnter(method, true)) {
        yield gate.until(
          gate.opened,
          () => this.disposed || (!thread.requesting && gate.admits),
        );
      }
    } catch (error) {
      // Another task of this thread may be using its status word, or may have detached it.
      const idle = thread.depth === 0 && !thread.requesting;
      if (idle && thread.owns(gate)) gate.cancelDeferral();
      throw error;
    }
  }

  /** Undoes one entry, or throws and has changed nothing. */
  leave(method: string): void {
    const thread = this.thread;
    if (thread.depth === 0) throw notHeldError(method);
    stopIfTerminated();
    if (thread.depth === 1) this.gate.leave();
    thread.depth--;
  }

  /** Enters, if need be by blocking, runs `fn` and leaves. Without `mayWait`, it must enter at once. */
  runInside<R>(
    method: string,
    fn: () => R,
    mayWait: boolean,
    options?: WaitOptions,
  ): R | typeof REFUSED {
    if (mayWait) this.enter(method, options);
    else if (!this.tryEnter(method, false)) return REFUSED;
    try {
      return checkSynchronous(method, fn());
    } finally {
      // `leave`, which here must succeed even with no stack left for a call.
      const thread = this.thread;
      const { depth } = thread;
      // deno-lint-ignore no-unsafe-finally
      if (depth === 0) throw notHeldError(method);
      try {
        stopIfTerminated();
        if (depth === 1) this.gate.leave();
      } catch {
        // A collector looks again by itself.
        const { status } = this.gate;
        if (depth === 1) status[0] = status[0] & KEPT | WATCHED;
      }
      thread.depth = depth - 1;
    }
  }

  /** The `try` form of `runInside`. */
  tryRunInside<R>(method: string, fn: () => R): Outcome<R> | undefined {
    const value = this.runInside(method, fn, false);
    return value === REFUSED ? undefined : { value };
  }

  /** The async form of `runInside`. */
  *runInsideSteps<R>(method: string, fn: () => R): Steps<R> {
    const outcome = this.gate.seemsOpen && this.tryRunInside(method, fn);
    if (outcome) return outcome.value;
    requireStack();
    yield* this.enterSteps(method);
    try {
      return checkSynchronous(method, fn());
    } finally {
      this.leave(method);
    }
  }

  /** Enters until the hold is released, unless that takes waiting. */
  tryHold(method: string): Hold | undefined {
    const hold = new EntryHold(this, this.thread);
    if (!this.tryEnter(method, false)) return undefined;
    hold.isHeld = true;
    return hold;
  }

  /** Enters until the hold is released. */
  hold(method: string, options: WaitOptions | undefined): Hold {
    const hold = new EntryHold(this, this.thread);
    this.enter(method, options);
    hold.isHeld = true;
    return hold;
  }

  /** The async form of `hold`. */
  async holdAsync(
    method: string,
    options: AsyncWaitOptions | undefined,
  ): Promise<Hold> {
    const hold = new EntryHold(this, this.thread);
    const deadline = Deadline.ofHold(method, options);
    await this.awaitEntry(this.enterSteps(method), deadline);
    hold.isHeld = true;
    return hold;
  }

  /** Starts a request for GC, after any that another task of this thread still holds. */
  *beginRequest(method: string): Steps<void> {
    const thread = this.thread;
    requireStack();
    while (thread.requesting) {
      yield this.gate.until(this.gate.opened, () => !thread.requesting);
    }
    this.checkAttached(method);
    stopIfTerminated();
    thread.requesting = thread.waiting = true;
  }

  grantRequest(): void {
    this.thread.waiting = false;
  }

  endRequest(): void {
    this.thread.requesting = this.thread.waiting = false;
    this.gate.opened.awaiting.wake(Infinity);
  }

  /** The blocking form of a request for GC. */
  blockRequest<R>(method: string, steps: Steps<R>, options?: WaitOptions): R {
    checkBlocking(method, options);
    this.checkNotRequesting(method);
    return blockSteps(steps, Deadline.of(method, options));
  }

  awaitSteps<R>(steps: Steps<R>, deadline: Deadline): Promise<R> {
    return awaitSteps(this.#region.identity, steps, deadline);
  }

  /**
   * Like `awaitSteps`, for a call that enters. A nested one does not wait for its turn, since the
   * call before it may be waiting for the outer one to leave.
   */
  async awaitEntry<R>(steps: Steps<R>, deadline: Deadline): Promise<R> {
    if (this.thread.depth === 0 || this.thread.waiting) {
      return await this.awaitSteps(steps, deadline);
    }
    deadline.signal?.throwIfAborted();
    return await afterYield(trySteps(steps)!.value);
  }

  evict(id: number): boolean {
    this.checkAttached("evict");
    if (checkId(id) === this.gate.id) {
      throw new Error(`Cannot evict: id ${id} is this thread's own`);
    }
    stopIfTerminated();
    requireStack();
    return this.gate.evict(id);
  }

  dispose(): void {
    if (this.disposed) return;
    const thread = this.thread;
    if (this.#opened.isLast() && (thread.depth > 0 || thread.requesting)) {
      throw new Error(
        `Cannot dispose the ${this.gate.handle.kind}: this thread still holds it`,
      );
    }
    requireStack();
    this.#opened.close();
    this.disposed = true;
    this.gate.opened.awaiting.wake(Infinity);
  }

  private waitToEnter(
    method: string,
    options: WaitOptions | undefined,
    deadline = Deadline.of(method, options),
  ): void {
    this.checkNotRequesting(method);
    blockSteps(this.enterSteps(method), deadline);
  }
}

function notHeldError(method: string): Error {
  return new Error(
    `Cannot call ${method}: this thread does not hold the thread lock`,
  );
}
