/** One thread's side of scheduling: where it may be preempted, and how it blocks and yields. */
import { awaitTurn, switchTo } from "./context_switch.ts";
import {
  COMMAND,
  CONTINUE,
  type ControlBlock,
  CONTROLLER,
  MEMORY_HASH,
  REPORT,
  STEPS,
} from "./control_block.ts";
import { mixLow } from "./hash.ts";
import { ALL_THREADS, type Problem } from "./schedule.ts";
import {
  POLLING,
  RUNNABLE,
  type Scheduler,
  SPINNING,
  STUCK,
} from "./scheduler.ts";
import { IMMEDIATE, PAUSE, PLAIN_READ, SpinDetector } from "./spin_detector.ts";
import type { StepTracer } from "./step_tracer.ts";
import { TICK_MS } from "./waiters.ts";

/** Thrown through a thread's code to end it once its schedule is over. */
export const UNWINDING = Symbol("the schedule is over");

const POINT_EVENT = -2;
const KILL_POINT_EVENT = -7;
const REPEATS_PER_STEP = 1_000;
const TRACED_REPEATS = 16;

export class ScheduledThread {
  readonly #control: ControlBlock;
  readonly #header: Int32Array;
  readonly #scheduler: Scheduler;
  readonly #tracer: StepTracer;
  readonly #thread: number;
  readonly #killable: number;
  readonly #report: () => void;
  readonly #spin = new SpinDetector();
  #uninterruptedDepth = 0;
  #yieldCount = 0;
  #hasStepped = false;
  #owesPoint = false;

  /** `killable` has a bit for each such thread of the case. `report` obeys the command `REPORT`. */
  constructor(
    control: ControlBlock,
    scheduler: Scheduler,
    tracer: StepTracer,
    thread: number,
    killable: number,
    report: () => void,
  ) {
    this.#control = control;
    this.#header = control.header;
    this.#scheduler = scheduler;
    this.#tracer = tracer;
    this.#thread = thread;
    this.#killable = killable;
    this.#report = report;
  }

  get isUnwinding(): boolean {
    return this.#header[COMMAND] !== CONTINUE;
  }

  /** Whether the thread has repeated itself so often that its steps are not worth tracing. */
  get isSpinning(): boolean {
    return this.#spin.repeats > TRACED_REPEATS;
  }

  start(): void {
    this.#yieldCount = 0;
    this.#hasStepped = false;
    this.#resume();
  }

  uninterrupted<T>(fn: () => T): T {
    // The steps inside count as one, and the thread may still be preempted before it.
    if (this.#hasStepped) this.allowPreemption();
    this.#uninterruptedDepth++;
    let result: T;
    try {
      result = fn();
    } finally {
      this.#uninterruptedDepth--;
    }
    // It may have woken any thread.
    this.allowKill(ALL_THREADS);
    return result;
  }

  /** `step` is a hash of the next step. Returns false for a repeat (see `spin_detector.ts`). */
  beforeStep(step: number): boolean {
    if (this.#isRepeat(step)) return this.#afterRepeat();
    this.#header[STEPS]++;
    this.#hasStepped = true;
    this.allowPreemption();
    return true;
  }

  /** Like `beforeStep`, for a plain access to a hint. The reads after a step or a write share a point. */
  beforeHint(access: number, isFirst: boolean): boolean {
    if (isFirst) this.#scheduler.stateHash.note(this.#thread, access);
    else if (this.#isRepeat(access)) return this.#afterRepeat();
    this.#takeOwedPoint();
    return true;
  }

  /**
   * Puts off the point after a step until the thread could tell that it was preempted, at a hint,
   * the clock or an immediate. If it gets to its next step first, the point before that will do.
   */
  owePoint(): void {
    this.#owesPoint = true;
  }

  /** Lets the schedule preempt the thread here. */
  allowPreemption(isAfterRead = false): void {
    this.checkCommand();
    this.#owesPoint = false;
    if (this.#uninterruptedDepth > 0 && !this.#scheduler.isPastStepLimit) {
      return;
    }
    if (this.#reschedule(isAfterRead)) this.#spin.reset();
  }

  /** Lets the schedule kill the thread here, or one that it has `woken`, but not preempt it. */
  allowKill(woken = 0): void {
    const affected = woken | 1 << this.#thread;
    if ((affected & this.#killable) === 0 || this.#uninterruptedDepth > 0) {
      return;
    }
    this.checkCommand();
    this.#scheduler.stateHash.note(this.#thread, KILL_POINT_EVENT);
    this.#scheduler.offerKills(this.#thread, affected);
    if (this.#scheduler.wasKilled(this.#thread)) this.#reschedule();
  }

  /** The exit is a step of its own if a thread listens for it, or is likely to. */
  beforeExit(): void {
    const awaited = this.#scheduler.waiters.awaitedExits(ALL_THREADS);
    if ((awaited | this.#killable) >> this.#thread & 1) this.allowPreemption();
  }

  pause(): void {
    this.checkCommand();
    if (this.#spin.pause(PAUSE)) this.#yieldWhileSpinning();
  }

  /** Before an immediate. */
  poll(): void {
    this.#takeOwedPoint();
    if (this.#spin.pause(IMMEDIATE)) this.#yieldWhileSpinning(POLLING);
  }

  /** After a plain read of what the thread has read before. */
  reread(): void {
    if (this.#spin.count(PLAIN_READ)) this.#yieldWhileSpinning();
  }

  /** The virtual time. */
  readClock(): number {
    this.#takeOwedPoint();
    const [now] = this.#control.clock;
    this.#scheduler.stateHash.note(this.#thread, now / TICK_MS);
    return now;
  }

  /** Starts a wait on `address`, and returns its waiter. */
  addWaiter(address: number, timeoutMs: number): number {
    this.checkCommand();
    if (timeoutMs < Infinity) this.readClock();
    this.#header[STEPS]++;
    return this.#scheduler.waiters.add(this.#thread, address, timeoutMs);
  }

  /** Ends the schedule here. */
  abort(problem: Problem): never {
    this.checkCommand();
    this.#scheduler.report(problem);
    switchTo(this.#control, CONTROLLER);
    awaitTurn(this.#control, this.#thread);
    throw UNWINDING;
  }

  checkCommand(): void {
    if (this.isUnwinding) throw UNWINDING;
  }

  /** Keeps later steps from counting as repeats of earlier ones. */
  madeProgress(): void {
    this.#spin.reset();
  }

  /** Blocks until the scheduler picks the thread again. */
  block(status: number, detail?: number): void {
    this.#scheduler.setStatus(this.#thread, status, detail);
    this.#reschedule();
    this.#resume();
  }

  #isRepeat(step: number): boolean {
    this.checkCommand();
    this.#scheduler.stateHash.note(this.#thread, step);
    // Small enough to be a map key that needs no allocation.
    return this.#spin.isRepeat(mixLow(this.#header[MEMORY_HASH], step) >> 2);
  }

  /** Returns whether the step is no repeat after all. */
  #afterRepeat(): boolean {
    return this.#spin.shouldYield(this.#yieldCount) &&
      this.#yieldWhileSpinning();
  }

  #takeOwedPoint(): void {
    if (this.#owesPoint) this.allowPreemption();
  }

  /** Returns whether `MEMORY_HASH` changed while the others ran. */
  #yieldWhileSpinning(status = SPINNING): boolean {
    const memoryHash = this.#header[MEMORY_HASH];
    const { isLastTry, repeats } = this.#spin;
    this.#yieldCount++;
    this.#header[STEPS] += repeats / REPEATS_PER_STEP;
    this.#tracer.event(isLastTry ? "spins for good" : "spins");
    this.#scheduler.setStatus(
      this.#thread,
      isLastTry ? STUCK : status,
      memoryHash,
    );
    this.#reschedule();
    if (this.#header[MEMORY_HASH] !== memoryHash) {
      this.#resume();
      return true;
    }
    this.#scheduler.setStatus(this.#thread, RUNNABLE);
    this.#spin.beginLastTry();
    return false;
  }

  /** Returns whether another worker ran in between. */
  #reschedule(isAfterRead = false): boolean {
    this.#scheduler.stateHash.note(this.#thread, POINT_EVENT);
    const next = this.#scheduler.next(this.#thread, isAfterRead);
    if (next === this.#thread) return false;
    switchTo(this.#control, next);
    awaitTurn(this.#control, this.#thread);
    if (this.#header[COMMAND] === REPORT) {
      this.#report();
      switchTo(this.#control, CONTROLLER);
      awaitTurn(this.#control, this.#thread);
    }
    this.checkCommand();
    return true;
  }

  #resume(): void {
    this.#scheduler.setStatus(this.#thread, RUNNABLE);
    this.#spin.reset();
    this.#owesPoint = false;
  }
}
