/** When one thread of a case keeps the baton, and when it gives it up. */
import { awaitBaton, passBaton } from "./context_switch.ts";
import { type Board, COMMAND, GO_ON, STEPS, WORLD } from "./control_block.ts";
import { mixLow } from "./hash.ts";
import { RUNNABLE, type Scheduler, SPINNING, STUCK } from "./scheduler.ts";
import { SpinDetector } from "./spin_detector.ts";
import type { Tracer } from "./step_tracer.ts";

/** Thrown through a thread's code to end it when its schedule has failed. */
export const UNWINDING = Symbol("the schedule is over");

const POINT_EVENT = -2;
const REPEATS_PER_STEP = 1_000;

export class Turns {
  readonly #board: Board;
  readonly #header: Int32Array;
  readonly #scheduler: Scheduler;
  readonly #tracer: Tracer;
  readonly #thread: number;
  readonly #spin = new SpinDetector();
  #shields = 0;
  #sitOuts = 0;
  #hasStepped = false;

  constructor(
    board: Board,
    scheduler: Scheduler,
    tracer: Tracer,
    thread: number,
  ) {
    this.#board = board;
    this.#header = board.header;
    this.#scheduler = scheduler;
    this.#tracer = tracer;
    this.#thread = thread;
  }

  get isUnwinding(): boolean {
    return this.#header[COMMAND] !== GO_ON;
  }

  start(): void {
    this.#sitOuts = 0;
    this.#hasStepped = false;
    this.#resume();
  }

  uninterrupted<T>(fn: () => T): T {
    // The steps inside count as one, which others may still come before.
    if (this.#hasStepped) this.offer();
    this.#shields++;
    try {
      return fn();
    } finally {
      this.#shields--;
    }
  }

  /** Comes before each step, given as a hash. Returns false for a repeat (see `spin.ts`). */
  approach(step: number): boolean {
    this.#checkCommand();
    this.#scheduler.causality.note(this.#thread, step);
    // Small enough to be a map key that needs no allocation.
    if (this.#spin.isRepeat(mixLow(this.#header[WORLD], step) >> 2)) {
      return this.#spin.isOverdue(this.#sitOuts) && this.#sitOut();
    }
    this.#header[STEPS]++;
    this.#hasStepped = true;
    this.offer();
    return true;
  }

  /** Lets the schedule preempt the thread here. */
  offer(isMinor = false): void {
    if (this.#shields > 0 && !this.#scheduler.isOverlong) return;
    if (this.#handOver(isMinor)) this.#spin.reset();
  }

  pause(): void {
    this.#checkCommand();
    if (this.#spin.pause()) this.#sitOut();
  }

  /** What follows is no repeat of what went before. */
  madeProgress(): void {
    this.#spin.reset();
  }

  /** Gives way until the scheduler picks the thread again. */
  block(status: number, detail?: number): void {
    this.#scheduler.setStatus(this.#thread, status, detail);
    this.#handOver();
    this.#resume();
  }

  /** Returns whether the world has changed meanwhile. */
  #sitOut(): boolean {
    const world = this.#header[WORLD];
    const { isLastTry, repeats } = this.#spin;
    this.#sitOuts++;
    this.#header[STEPS] += repeats / REPEATS_PER_STEP;
    this.#tracer.event(isLastTry ? "spins for good" : "spins");
    this.#scheduler.setStatus(
      this.#thread,
      isLastTry ? STUCK : SPINNING,
      world,
    );
    this.#handOver();
    if (this.#header[WORLD] !== world) {
      this.#resume();
      return true;
    }
    this.#scheduler.setStatus(this.#thread, RUNNABLE);
    this.#spin.beginLastTry();
    return false;
  }

  /** Returns whether another worker had the baton in between. */
  #handOver(isMinor = false): boolean {
    this.#scheduler.causality.note(this.#thread, POINT_EVENT);
    const next = this.#scheduler.next(this.#thread, isMinor);
    if (next === this.#thread) return false;
    passBaton(this.#board, next);
    awaitBaton(this.#board, this.#thread);
    this.#checkCommand();
    return true;
  }

  #resume(): void {
    this.#scheduler.setStatus(this.#thread, RUNNABLE);
    this.#spin.reset();
  }

  #checkCommand(): void {
    if (this.isUnwinding) throw UNWINDING;
  }
}
