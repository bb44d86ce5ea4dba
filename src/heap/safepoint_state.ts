/**
 * Whether a mutator is inside the heap, holding the thread lock, or parked outside it.
 *
 * A parked mutator takes the lock again by itself at its next use. While it awaits something
 * through the heap, or always with `autoPark`, it parks again in a microtask: by then the code that
 * used it has returned or reached an `await`, and holds no bare reference.
 */
import { inMicrotask } from "../runtime/clock.ts";
import { type Gate, INITIAL, PHASE } from "../gc/gate.ts";
import { GateAttachment } from "../gc/attachment.ts";
import { Deadline } from "../wait/deadline.ts";
import * as termination from "../runtime/termination.ts";
import { awaitSteps, type Steps } from "../wait/steps.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import type { FastState } from "./fast_state.ts";
import { PendingCalls } from "./pending_calls.ts";
import type { Space } from "./space.ts";

// A local constant, for the reason that accessors.ts gives. `mayProceed` and `enter`
// must stay within the 30 bytes of bytecode that V8 inlines whatever its budget. Where JavaScriptCore
// would not inline it, a call of the empty `stopIfTerminated` costs a tenth of an allocation.
const { MAY_RUN_ON, stopIfTerminated } = termination;

/**
 * How many collections an async call waits out before it has itself deferred, which makes the next
 * one wait for it. Its thread may be busy with anything, so it claims that right only when it would
 * otherwise starve.
 */
const ROUNDS_BEFORE_DEFERRING = 8;

export class SafepointState {
  readonly id: number;
  /** To the heap's GC lock. */
  readonly attachment: GateAttachment;
  readonly pendingCalls: PendingCalls = new PendingCalls();
  /** Runs whenever a collection may have happened since the mutator last was inside. */
  readonly onUnpark: () => void;
  closed = false;
  /** Only this class sets it. */
  inside = false;
  /** Differs from `inside` in a callback that must leave the heap alone, and after a stack overflow. */
  #holdsLock = false;
  readonly #fast: FastState;
  readonly #end: number;
  private readonly gate: Gate;
  readonly #autoPark: boolean;
  /** Names the callback that is running, if it is one that must leave the heap alone. */
  #forbiddenIn: string | undefined;
  #awaits = 0;
  #parkQueued = false;

  constructor(
    space: Space,
    fast: FastState,
    autoPark: boolean,
    onUnpark: () => void,
  ) {
    this.#fast = fast;
    this.#end = space.settings.checked ? 0 : space.marks.length;
    this.attachment = new GateAttachment(space.lockRegion());
    this.gate = this.attachment.gate;
    this.id = this.gate.id;
    fast.gateState = this.gate.stateWord;
    this.#autoPark = autoPark;
    this.onUnpark = onUnpark;
  }

  /** Whether this thread may go on without a safepoint. It is only a hint. */
  get mayProceed(): boolean {
    if (MAY_RUN_ON) stopIfTerminated();
    return this.inside && this.gate.seemsOpen;
  }

  /** Whether a collection is waiting for this thread. */
  get blocksCollection(): boolean {
    return this.inside && (this.gate.state & PHASE) !== INITIAL;
  }

  checkUsable(method: string): void {
    if (this.closed) {
      throw new Error(`Cannot call ${method}: the mutator has been closed`);
    }
    if (this.#forbiddenIn !== undefined) {
      throw new Error(
        `Cannot call ${method}: the heap must not be used inside ${this.#forbiddenIn}, not even by reading a view`,
      );
    }
  }

  /** Takes the thread lock, unless that would mean waiting for a collection. */
  tryEnter(method: string): boolean {
    stopIfTerminated();
    if (this.inside) return true;
    this.pendingCalls.noteTry();
    return this.#tryEnterFromParked(method);
  }

  #tryEnterFromParked(method: string): boolean {
    this.checkUsable(method);
    this.#holdsLock ||= this.attachment.tryEnter(method, false);
    if (this.#holdsLock) this.#onEntered();
    return this.#holdsLock;
  }

  /** Takes the thread lock, if the mutator is parked. */
  enter(method: string, deadline?: Deadline): void {
    stopIfTerminated();
    if (!this.inside) this.enterBlocking(method, deadline);
  }

  private enterBlocking(method: string, deadline = Deadline.NEVER): void {
    this.checkUsable(method);
    this.pendingCalls.cancelRequest();
    if (MAY_BLOCK && !this.#holdsLock) {
      this.attachment.enter(method, undefined, deadline);
      this.#holdsLock = true;
    }
    if (!this.#tryEnterFromParked(method)) {
      throw new Error(
        `Cannot call ${method}: a collection is under way and this thread may not block; use it inside runAsync instead`,
      );
    }
  }

  /** The async form of `enter`. */
  *enterSteps(method: string): Steps<void> {
    const gate = this.gate;
    for (let round = 0; round < ROUNDS_BEFORE_DEFERRING; round++) {
      const seen = gate.state & ~PHASE;
      if (this.inside || this.#tryEnterFromParked(method)) return;
      yield gate.until(gate.opened, () => {
        const state = gate.state;
        return (state & PHASE) === INITIAL || (state & ~PHASE) !== seen;
      });
    }
    yield* this.attachment.enterSteps(method);
    if (this.#holdsLock) this.attachment.leave(method);
    this.#holdsLock = true;
    if (!this.inside) this.#onEntered();
  }

  park(): void {
    if (!this.#holdsLock) return;
    this.#setInside(false);
    this.attachment.leave("park");
    this.#holdsLock = false;
  }

  /**
   * Parks, and cancels what this thread's async calls have asked for, since they cannot run for
   * now.
   */
  parkAllTasks(): void {
    this.pendingCalls.cancelRequest();
    if (this.#holdsLock) this.park();
    else if (this.#awaits > 0) this.gate.cancelDeferral();
  }

  /** Lets a waiting collection run. A thread that may not block holds it up until it parks. */
  safepoint(method: string, deadline?: Deadline): void {
    if (MAY_BLOCK && this.blocksCollection) this.park();
    this.enter(method, deadline);
  }

  /** Runs `fn`, which may not use the heap, without changing what this thread holds. */
  forbidUseIn<R>(name: string, fn: () => R): R {
    const { inside } = this;
    this.#setInside(false);
    this.#forbiddenIn = name;
    try {
      return fn();
    } finally {
      this.#forbiddenIn = undefined;
      this.inside = inside;
      this.#fast.uncheckedEnd = inside ? this.#end : 0;
    }
  }

  /** Parks after every use of the heap, until `wait` has settled. */
  async parkDuring<R>(wait: () => PromiseLike<R>): Promise<R> {
    this.#parkSoon();
    this.#awaits++;
    try {
      return await wait();
    } finally {
      this.#awaits--;
    }
  }

  /**
   * The async form of `steps`, in order with this thread's other calls that have the same
   * `orderKey`.
   */
  awaitSteps<R>(
    method: string,
    orderKey: string,
    steps: Steps<R>,
    deadline: Deadline,
  ): Promise<R> {
    const check = (): void => this.checkUsable(method);
    const interruptible = this.pendingCalls.interruptible(steps, check);
    return this.parkDuring(() => awaitSteps(orderKey, interruptible, deadline));
  }

  /** Leaves for good, and fails the pending async calls. */
  close(): void {
    this.parkAllTasks();
    this.closed = true;
    this.pendingCalls.interrupt();
    this.attachment.dispose();
  }

  #setInside(inside: boolean): void {
    this.inside = inside;
    this.#fast.uncheckedEnd = inside ? this.#end : 0;
  }

  #onEntered(): void {
    this.#setInside(true);
    try {
      if (this.#autoPark || this.#awaits > 0) this.#parkSoon();
      this.onUnpark();
    } catch (error) {
      // With no stack left. The next use must catch up with the collections that it has missed.
      this.inside = false;
      this.#fast.uncheckedEnd = 0;
      throw error;
    }
  }

  #parkSoon(): void {
    if (this.#parkQueued) return;
    inMicrotask(() => {
      this.#parkQueued = false;
      this.park();
    });
    this.#parkQueued = true;
  }
}
