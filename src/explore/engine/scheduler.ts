/**
 * Decides who runs next. Each worker has a copy over the same board, so the
 * running thread decides by itself, and hands off only if the answer is another.
 *
 * | word          | meaning                                                |
 * | ------------- | ------------------------------------------------------ |
 * | `2t`          | the status of thread `t`                               |
 * | `2t + DETAIL` | the waiter it sleeps on, or the `WORLD` it last spun in |
 */
import { type Board, DIRECTOR, STEPS, WORLD } from "./control_block.ts";
import { Causality } from "./state_hash.ts";
import { Journal } from "./shared_log.ts";
import { Planner } from "./plan_follower.ts";
import { Points } from "./choice_points.ts";
import { MAX_STEPS, type Plan, type Problem, TIME_OUT } from "./schedule.ts";
import { Waiters } from "./waiters.ts";

const DETAIL = 1;

const UNSTARTED = 0;
export const RUNNABLE = 1;
/** In `Atomics.wait`. */
export const ASLEEP = 2;
/** Awaits a promise: any of its `waitAsync` calls may move it on. */
export const IDLE = 3;
/** Has gone round a loop for long, and sits out until the world changes. */
export const SPINNING = 4;
/** The same, after a far longer try with nobody else able to run. */
export const STUCK = 5;
export const FINISHED = 6;

const TIMED_OUT_EVENT = -1;

const HANGS: Readonly<Record<number, string>> = {
  [ASLEEP]: "sleeps with nobody left to wake it",
  [IDLE]: "awaits a promise with nobody left to settle it",
  [STUCK]: "spins with nobody left to stop it",
};

export class Scheduler {
  readonly causality: Causality;
  readonly waiters: Waiters;
  readonly points: Points;
  readonly #planner: Planner;
  readonly #problems: Journal<Problem>;
  readonly #header: Int32Array;
  readonly #threads: Int32Array;
  readonly #names: readonly string[];

  constructor(board: Board, names: readonly string[]) {
    this.causality = new Causality(board);
    this.waiters = new Waiters(board);
    this.points = new Points(board);
    this.#planner = new Planner(board);
    this.#problems = new Journal(board.problem, "an error message");
    this.#header = board.header;
    this.#threads = board.threads;
    this.#names = names;
  }

  get isOverlong(): boolean {
    return this.#header[STEPS] > MAX_STEPS;
  }

  reset(plan: Plan): void {
    this.causality.reset();
    this.waiters.reset();
    this.points.reset();
    this.#planner.load(plan);
    this.#problems.clear();
    this.#threads.fill(UNSTARTED);
  }

  setStatus(thread: number, status: number, detail = 0): void {
    this.#threads[2 * thread] = status;
    this.#threads[2 * thread + DETAIL] = detail;
  }

  isUnderway(thread: number): boolean {
    const status = this.#threads[2 * thread];
    return status !== UNSTARTED && status !== FINISHED;
  }

  /** Lets `thread` run, if one of the waits that just ended held it up. */
  rouse(thread: number): void {
    const status = this.#threads[2 * thread];
    const waiter = this.#threads[2 * thread + DETAIL];
    if (status === IDLE || status === ASLEEP && this.waiters.hasEnded(waiter)) {
      this.setStatus(thread, RUNNABLE);
    }
  }

  report(problem: Problem): void {
    this.#problems.append(problem);
  }

  problem(): Problem | undefined {
    return this.#problems.entries()[0];
  }

  /** The worker to run after `current`: the director once the schedule is over. */
  next(current: number, isMinor = false): number {
    if (this.isOverlong) {
      const message = `the threads had not ended after ${MAX_STEPS} steps`;
      this.report({ kind: "livelock", message });
      return DIRECTOR;
    }
    let runnable = 0;
    let timeouts = 0;
    for (let thread = 0; thread < this.#names.length; thread++) {
      if (this.#canRun(thread)) runnable |= 1 << thread;
      else if (this.#deadlineOf(thread) < Infinity) {
        timeouts |= 1 << TIME_OUT + thread;
      }
    }
    const open = runnable | timeouts;
    if (open === 0) return this.#lastResort(current);

    const goesOn = runnable & 1 << current;
    const free = goesOn || runnable || this.#earliestTimeouts();
    let choice = this.#inTurn(free, current);
    if (open !== 1 << choice) {
      const usual = choice;
      const { points } = this;
      choice = this.#planner.choose(points.count, open, usual);
      const state = this.causality.state();
      points.add(free, open & ~free, choice, usual, state, isMinor);
    }
    if (choice < TIME_OUT) return choice;
    const thread = choice - TIME_OUT;
    this.waiters.timeOut(thread);
    this.causality.note(thread, TIMED_OUT_EVENT);
    return thread;
  }

  #canRun(thread: number): boolean {
    const status = this.#threads[2 * thread];
    if (status !== SPINNING && status !== STUCK) return status <= RUNNABLE;
    return this.#threads[2 * thread + DETAIL] !== this.#header[WORLD];
  }

  #deadlineOf(thread: number): number {
    const status = this.#threads[2 * thread];
    if (status !== ASLEEP && status !== IDLE) return Infinity;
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

  /** The first of `choices` from `current` round, so that nobody starves. */
  #inTurn(choices: number, current: number): number {
    const ahead = choices >> current << current || choices;
    return 31 - Math.clz32(ahead & -ahead);
  }

  /** Nobody can run. A loop that looked endless may only be long. */
  #lastResort(current: number): number {
    const statuses = this.#names.map((_, thread) => this.#threads[2 * thread]);
    if (statuses.includes(SPINNING)) {
      const later = statuses.indexOf(SPINNING, current + 1);
      return later >= 0 ? later : statuses.indexOf(SPINNING);
    }
    const hangs = statuses.flatMap((status, thread) =>
      status === FINISHED ? [] : `${this.#names[thread]} ${HANGS[status]}`
    );
    if (hangs.length > 0) {
      const kind = statuses.includes(STUCK) ? "livelock" : "deadlock";
      this.report({ kind, message: hangs.join("; ") });
    }
    return DIRECTOR;
  }
}
