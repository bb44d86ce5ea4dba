/**
 * One attachment to a gate, with the rules that keep a thread from waiting for itself.
 *
 * All attachments of one thread share an entry in the thread table and a recursion count. A nested
 * call never looks at the gate: a collector that has closed it is waiting for this very thread.
 * (The original lock does look, and deadlocks.)
 */
import { checkSynchronous, disposedError } from "../memory/checks.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import type { Region } from "../memory/region.ts";
import { checkId } from "../memory/thread_table.ts";
import { awaitSteps, blockSteps, type Steps, trySteps } from "../wait/steps.ts";
import { Gate } from "./gate.ts";

/** Numbers only, so that an attachment which is never disposed does not keep its buffer alive. */
interface ThreadState {
  readonly id: number;
  attachments: number;
  depth: number;
  /** From the start of a request for GC until its hold is released. */
  requesting: boolean;
  /**
   * From the start of a request until it is granted. Meanwhile a collection may run although this
   * thread holds the thread lock.
   */
  waiting: boolean;
}

const threadStates = new Map<string, ThreadState>();

export class GateAttachment {
  readonly gate: Gate;
  readonly #identity: string;
  readonly #thread: ThreadState;
  #disposed = false;

  constructor(region: Region) {
    this.#identity = region.identity;
    const known = threadStates.get(this.#identity);
    this.gate = new Gate(region, known?.id);
    this.#thread = known ??
      {
        id: this.gate.id,
        attachments: 0,
        depth: 0,
        requesting: false,
        waiting: false,
      };
    this.#thread.attachments++;
    threadStates.set(this.#identity, this.#thread);
  }

  get depth(): number {
    return this.#thread.depth;
  }

  get requesting(): boolean {
    return this.#thread.requesting;
  }

  checkAttached(method: string): void {
    if (this.#disposed) throw disposedError(`call ${method}`);
  }

  /** Throws where blocking would wait for this thread's own request. */
  checkNotRequesting(method: string): void {
    if (this.#thread.requesting) {
      throw new Error(
        `Cannot call ${method}: this thread has asked for a collection or is running one, and would wait for itself`,
      );
    }
  }

  tryEnter(method: string, mayDefer: boolean): boolean {
    this.checkAttached(method);
    const thread = this.#thread;
    if (
      thread.depth === 0
        ? thread.requesting || !this.gate.tryEnter(mayDefer)
        : thread.waiting
    ) return false;
    thread.depth++;
    return true;
  }

  enter(method: string, options: WaitOptions | undefined): void {
    checkBlocking(method, options);
    if (this.tryEnter(method, true)) return;
    this.checkNotRequesting(method);
    blockSteps(this.enterSteps(method), Deadline.of(options));
  }

  *enterSteps(method: string): Steps<void> {
    const { gate } = this;
    const thread = this.#thread;
    try {
      while (!this.tryEnter(method, true)) {
        yield gate.until(
          gate.opened,
          () => this.#disposed || (!thread.requesting && gate.admits),
        );
      }
    } catch (error) {
      // Another task of this thread may be using its status word, or may have detached it.
      const idle = thread.depth === 0 && !thread.requesting;
      if (idle && thread.attachments > 0) gate.cancelDeferral();
      throw error;
    }
  }

  leave(method: string): void {
    const thread = this.#thread;
    if (thread.depth === 0) {
      throw new Error(
        `Cannot call ${method}: this thread does not hold the thread lock`,
      );
    }
    if (--thread.depth > 0) return;
    if (thread.requesting) this.gate.leaveRequesting();
    else this.gate.leave();
  }

  /** Runs `fn` for a caller that has just entered, and leaves. */
  runInside<R>(method: string, fn: () => R): R {
    try {
      return checkSynchronous(method, fn());
    } finally {
      this.leave(method);
    }
  }

  *runInsideSteps<R>(method: string, fn: () => R): Steps<R> {
    yield* this.enterSteps(method);
    return this.runInside(method, fn);
  }

  /** Starts a request for GC, after any that another task of this thread still holds. */
  *beginRequest(method: string): Steps<void> {
    const thread = this.#thread;
    while (thread.requesting) {
      yield this.gate.until(this.gate.opened, () => !thread.requesting);
    }
    this.checkAttached(method);
    thread.requesting = thread.waiting = true;
  }

  grantRequest(): void {
    this.#thread.waiting = false;
  }

  endRequest(): void {
    this.#thread.requesting = this.#thread.waiting = false;
    this.gate.opened.awaiting.wake(Infinity);
  }

  /** The blocking form of a request for GC. */
  blockRequest<R>(method: string, steps: Steps<R>, options?: WaitOptions): R {
    checkBlocking(method, options);
    this.checkNotRequesting(method);
    return blockSteps(steps, Deadline.of(options));
  }

  awaitSteps<R>(
    method: string,
    steps: Steps<R>,
    options: AsyncWaitOptions | undefined,
  ): Promise<R> {
    return awaitSteps(this.#identity, steps, Deadline.ofAsync(method, options));
  }

  /**
   * Like `awaitSteps`, for a call that enters. A nested one does not wait for its turn, since the
   * call before it may be waiting for the outer one to leave.
   */
  async awaitEntry<R>(
    method: string,
    steps: Steps<R>,
    options: AsyncWaitOptions | undefined,
  ): Promise<R> {
    if (this.#thread.depth === 0 || this.#thread.waiting) {
      return await this.awaitSteps(method, steps, options);
    }
    Deadline.ofAsync(method, options).signal?.throwIfAborted();
    return trySteps(steps)!.value;
  }

  evict(id: number): boolean {
    this.checkAttached("evict");
    if (checkId(id) === this.gate.id) {
      throw new Error(`Cannot evict: id ${id} is this thread's own`);
    }
    return this.gate.detach(id);
  }

  dispose(): void {
    if (this.#disposed) return;
    const thread = this.#thread;
    if (thread.attachments === 1) {
      if (thread.depth > 0 || thread.requesting) {
        throw new Error(
          `Cannot dispose the ${this.gate.handle.kind}: this thread still holds it`,
        );
      }
      this.gate.detach(thread.id);
      threadStates.delete(this.#identity);
    }
    thread.attachments--;
    this.#disposed = true;
    this.gate.opened.awaiting.wake(Infinity);
  }
}
