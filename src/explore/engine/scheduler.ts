/**
 * Decides which thread runs next. Each worker has a `Scheduler` over the same control block, so the
 * running thread decides by itself, and needs a context switch only if it picks another.
 *
 * | word          | meaning                                                       |
 * | ------------- | ------------------------------------------------------------- |
 * | `2t`          | the status of thread `t`                                      |
 * | `2t + DETAIL` | the waiter it sleeps on, or the `MEMORY_HASH` it last spun on |
 */
import {
  type ControlBlock,
  CONTROLLER,
  MEMORY_HASH,
  STEPS,
} from "./control_block.ts";
import { StateHash } from "./state_hash.ts";
import { SharedLog } from "./shared_log.ts";
import { PlanFollower } from "./plan_follower.ts";
import { ChoicePoints } from "./choice_points.ts";
import { MAX_STEPS, type Plan, type Problem, TIME_OUT } from "./schedule.ts";
import { Waiters } from "./waiters.ts";

const DETAIL = 1;

const UNSTARTED = 0;
export const RUNNABLE = 1;
/** In `Atomics.wait`. */
export const ASLEEP = 2;
/** Awaits a promise: any of its `waitAsync` calls may resume it. */
export const AWAITING = 3;
/** Has repeated a loop many times, and is not run until `MEMORY_HASH` changes. */
export const SPINNING = 4;
/** Is still spinning after a far longer last try, made when no other thread could run. */
export const STUCK = 5;
export const FINISHED = 6;

const TIMED_OUT_EVENT = -1;

const HANG_MESSAGES: Readonly<Record<number, string>> = {
  [ASLEEP]: "sleeps with nobody left to wake it",
  [AWAITING]: "awaits a promise with nobody left to settle it",
  [STUCK]: "spins with nobody left to stop it",
};

export class Scheduler {
  readonly stateHash: StateHash;
  readonly waiters: Waiters;
  readonly points: ChoicePoints;
  readonly #planFollower: PlanFollower;
  readonly #problems: SharedLog<Problem>;
  readonly #header: Int32Array;
  readonly #threads: Int32Array;
  readonly #names: readonly string[];

  constructor(control: ControlBlock, names: readonly string[]) {
    this.stateHash = new StateHash(control);
    this.waiters = new Waiters(control);
    this.points = new ChoicePoints(control);
    this.#planFollower = new PlanFollower(control);
    this.#problems = new SharedLog(control.problem, "an error message");
    this.#header = control.header;
    this.#threads = control.threads;
    this.#names = names;
  }

  get isPastStepLimit(): boolean {
    return this.#header[STEPS] > MAX_STEPS;
  }

  reset(plan: Plan): void {
    this.stateHash.reset();
    this.waiters.reset();
    this.points.reset();
    this.#planFollower.load(plan);
    this.#problems.clear();
    this.#threads.fill(UNSTARTED);
  }

  setStatus(thread: number, status: number, detail = 0): void {
    this.#threads[2 * thread] = status;
    this.#threads[2 * thread + DETAIL] = detail;
  }

  isUnfinished(thread: number): boolean {
    const status = this.#threads[2 * thread];
    return status !== UNSTARTED && status !== FINISHED;
  }

  /** Makes `thread` runnable, if it was blocked on a wait that has just ended. */
  wake(thread: number): void {
    const status = this.#threads[2 * thread];
    const waiter = this.#threads[2 * thread + DETAIL];
    if (
      status === AWAITING || status === ASLEEP && this.waiters.hasEnded(waiter)
    ) {
      this.setStatus(thread, RUNNABLE);
    }
  }

  report(problem: Problem): void {
    this.#problems.append(problem);
  }

  problem(): Problem | undefined {
    return this.#problems.entries()[0];
  }

  /** The worker to run after `current`: the controller once the schedule is over. */
  next(current: number, isAfterRead = false): number {
    if (this.isPastStepLimit) {
      const message = `the threads had not ended after ${MAX_STEPS} steps`;
      this.report({ kind: "livelock", message });
      return CONTROLLER;
    }
    let runnable = 0;
    let timeouts = 0;
    for (let thread = 0; thread < this.#names.length; thread++) {
      if (this.#canRun(thread)) runnable |= 1 << thread;
      else if (this.#deadlineOf(thread) < Infinity) {
        timeouts |= 1 << TIME_OUT + thread;
      }
    }
    const enabled = runnable | timeouts;
    if (enabled === 0) return this.#retrySpinnerOrEnd(current);

    const continues = runnable & 1 << current;
    const nonPreempting = continues || runnable || this.#earliestTimeouts();
    let choice = this.#roundRobin(nonPreempting, current);
    if (enabled !== 1 << choice) {
      const defaultChoice = choice;
      const { points } = this;
      choice = this.#planFollower.choose(points.count, enabled, defaultChoice);
      const state = this.stateHash.value();
      points.add(
        nonPreempting,
        enabled & ~nonPreempting,
        choice,
        defaultChoice,
        state,
        isAfterRead,
      );
    }
    if (choice < TIME_OUT) return choice;
    const thread = choice - TIME_OUT;
    this.waiters.timeOut(thread);
    this.stateHash.note(thread, TIMED_OUT_EVENT);
    return thread;
  }

  #canRun(thread: number): boolean {
    const status = this.#threads[2 * thread];
    if (status !== SPINNING && status !== STUCK) return status <= RUNNABLE;
    return this.#threads[2 * thread + DETAIL] !== this.#header[MEMORY_HASH];
  }

  #deadlineOf(thread: number): number {
    const status = this.#threads[2 * thread];
    if (status !== ASLEEP && status !== AWAITING) return Infinity;
    return this.waiters.deadlineOf(thread);
  }

  #earliestTimeouts(): number {
    const deadlines = this.#names.map((_, thread) => this.#deadlineOf(thread));
    const earliest = Math.min(...deadlines);
    return deadlines.reduce(
      (choices, deadline, thread) =>
        deadline === earliest ? choices | 1 << TIME_OUT + thread : choices,
      0,
    );
  }

  /** The first of `choices` at or after `current`, wrapping around, so that no thread starves. */
  #roundRobin(choices: number, current: number): number {
    const ahead = choices >> current << current || choices;
    return 31 - Math.clz32(ahead & -ahead);
  }

  /** No thread can run. A spinning one gets a last try, since its loop may only be long. */
  #retrySpinnerOrEnd(current: number): number {
    const statuses = this.#names.map((_, thread) => this.#threads[2 * thread]);
    if (statuses.includes(SPINNING)) {
      const later = statuses.indexOf(SPINNING, current + 1);
      return later >= 0 ? later : statuses.indexOf(SPINNING);
    }
    const hangs = statuses.flatMap((status, thread) =>
      status === FINISHED
        ? []
        : `${this.#names[thread]} ${HANG_MESSAGES[status]}`
    );
    if (hangs.length > 0) {
      const kind = statuses.includes(STUCK) ? "livelock" : "deadlock";
      this.report({ kind, message: hangs.join("; ") });
    }
    return CONTROLLER;
  }
}
