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
  KILLED_THREADS,
  KILLS,
  MAX_STALE_READS,
  MEMORY_HASH,
  RETURNED_THREADS,
  STALE_READS,
  STEPS,
  TIMEOUTS_BESIDE_SPIN,
} from "./control_block.ts";
import { StateHash } from "./state_hash.ts";
import { SharedLog } from "./shared_log.ts";
import { PlanFollower } from "./plan_follower.ts";
import { ChoicePoints } from "./choice_points.ts";
import {
  ALL_THREADS,
  CHOICES,
  MAX_STEPS,
  type Plan,
  type Problem,
  TIME_OUT,
} from "./schedule.ts";
import type { CaseLayout } from "./case_layout.ts";
import { mixLow } from "./hash.ts";
import { KillPoints } from "./kill_points.ts";
import { traceEvent } from "./step_tracer.ts";
import { exitOf, Waiters } from "./waiters.ts";

const DETAIL = 1;

const UNSTARTED = 0;
export const RUNNABLE = 1;
/** In `Atomics.wait`. */
export const ASLEEP = 2;
/** Awaits a promise: any of its `waitAsync` calls may resume it. */
export const AWAITING = 3;
/** Has repeated a loop many times, and is not run until `MEMORY_HASH` changes. */
export const SPINNING = 4;
/** Spins through its event loop, so its timers and `waitAsync` calls may resume it too. */
export const POLLING = 5;
/** Is still spinning after a far longer last try, made when no other thread could run. */
export const STUCK = 6;
/** Has returned, but a `waitAsync` may still have a callback to run. A schedule may end so. */
export const IDLE = 7;
export const FINISHED = 8;
/** Is never run again. Its worker stays where it stood, and unwinds once the schedule is judged. */
const KILLED = 9;

const TIMED_OUT_EVENT = -1;
const FINISH_EVENT = -3;
const VALUE_EVENT = -4;
const KILL_EVENT = -5;
const TERMINATE_EVENT = -6;

const TIMEOUTS_PER_LAST_TRY = 256;

const HANG_MESSAGES: Readonly<Record<number, string>> = {
  [ASLEEP]: "sleeps with nobody left to wake it",
  [AWAITING]: "awaits a promise with nobody left to settle it",
  [STUCK]: "spins with nobody left to stop it",
};

function runsTasks(status: number): boolean {
  return status === AWAITING || status === POLLING || status === IDLE;
}

function getsLastTry(status: number): boolean {
  return status === SPINNING || status === POLLING;
}

export class Scheduler {
  readonly stateHash: StateHash;
  readonly waiters: Waiters;
  readonly points: ChoicePoints;
  readonly #planFollower: PlanFollower;
  readonly #killPoints: KillPoints;
  readonly #control: ControlBlock;
  readonly #problems: SharedLog<Problem>;
  readonly #header: Int32Array;
  readonly #threads: Int32Array;
  readonly #names: readonly string[];
  readonly #killable: number;

  constructor(control: ControlBlock, layout: CaseLayout) {
    this.stateHash = new StateHash(control);
    this.waiters = new Waiters(control);
    this.points = new ChoicePoints(control);
    this.#planFollower = new PlanFollower(control);
    this.#killPoints = new KillPoints(
      control,
      this.points,
      this.#planFollower,
      this.stateHash,
    );
    this.#control = control;
    this.#problems = new SharedLog(control.problem, "an error message");
    this.#header = control.header;
    this.#threads = control.threads;
    this.#names = layout.threads;
    this.#killable = layout.killable;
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
    this.#header[STALE_READS] = this.#header[TIMEOUTS_BESIDE_SPIN] = 0;
    this.#header[KILLS] = this.#header[KILLED_THREADS] = 0;
  }

  setStatus(thread: number, status: number, detail = 0): void {
    this.#threads[2 * thread] = status;
    this.#threads[2 * thread + DETAIL] = detail;
  }

  isUnfinished(thread: number): boolean {
    const status = this.#threads[2 * thread];
    return status !== UNSTARTED && status !== FINISHED;
  }

  wasKilled(thread: number): boolean {
    return (this.#header[KILLED_THREADS] >> thread & 1) === 1;
  }

  hasExited(thread: number): boolean {
    return this.#threads[2 * thread] >= FINISHED;
  }

  /** For a thread that has ended by itself. */
  finish(thread: number): void {
    this.#exit(thread, FINISHED, FINISH_EVENT);
  }

  /** Kills `thread` for another thread of the case, unless it has exited. */
  terminate(thread: number): void {
    if (!this.hasExited(thread)) this.#kill(thread, TERMINATE_EVENT);
  }

  /** Ends every wait for the exit of `thread`. */
  announceExit(thread: number): void {
    for (;;) {
      const listener = this.waiters.notifyOne(exitOf(thread));
      if (listener === undefined) return;
      this.stateHash.wake(listener, thread);
      this.wake(listener);
    }
  }

  /**
   * Lets the schedule kill threads while `current` runs. `affected` has a bit for each thread
   * that has run or was woken since the last kill point.
   */
  offerKills(current: number, affected: number, isAfterRead = false): void {
    for (let victims; (victims = this.#livingKillable()) !== 0;) {
      const goesOn = current !== CONTROLLER &&
        this.#threads[2 * current] === RUNNABLE;
      const due = goesOn
        ? affected | this.waiters.awaitedExits(1 << current)
        : ALL_THREADS;
      const victim = this.#killPoints.choose(
        current,
        victims,
        due,
        isAfterRead,
      );
      if (victim === undefined) return;
      this.#kill(victim, KILL_EVENT);
    }
  }

  /** Makes `thread` runnable, if it was blocked on a wait that has just ended. */
  wake(thread: number): void {
    const status = this.#threads[2 * thread];
    const waiter = this.#threads[2 * thread + DETAIL];
    if (
      status === ASLEEP ? this.waiters.hasEnded(waiter) : runsTasks(status)
    ) {
      this.setStatus(thread, RUNNABLE);
    }
  }

  /** A later report replaces an earlier one. */
  report(problem: Problem): void {
    this.#problems.append(problem);
  }

  problem(): Problem | undefined {
    return this.#problems.entries().at(-1);
  }

  /** The worker to run after `current`: the controller once the schedule is over. */
  next(current: number, isAfterRead = false): number {
    if (this.isPastStepLimit) {
      const message =
        `the threads had not ended after ${MAX_STEPS} steps${this.#describeTimers()}`;
      this.report({ kind: "livelock", message });
      return CONTROLLER;
    }
    if (this.#killable !== 0) {
      this.offerKills(current, 1 << current, isAfterRead);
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
    if (enabled === 0 || runnable === 0 && this.#isSpinnerOverdue()) {
      return this.#retrySpinnerOrEnd(current);
    }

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

  /** Which of `count` values, newest first, a plain read by `thread` returns. */
  chooseValue(thread: number, count: number): number {
    const header = this.#header;
    const mayBeStale = header[STALE_READS] < header[MAX_STALE_READS];
    header[STEPS]++;
    let chosen = this.#chooseAmong(thread, count, mayBeStale);
    if (chosen > 0) header[STALE_READS]++;
    // A point has only so many choices, so its last one leads to a further point.
    for (let last = CHOICES - 1; chosen === last; last += CHOICES - 1) {
      chosen += this.#chooseAmong(thread, count - chosen, true);
    }
    return chosen;
  }

  #chooseAmong(thread: number, values: number, mayBeStale: boolean): number {
    if (values === 1) return 0;
    const { points, stateHash } = this;
    const count = Math.min(values, CHOICES);
    const choice = this.#planFollower.chooseValue(
      points.count,
      count,
      thread,
      mayBeStale,
    );
    stateHash.note(thread, VALUE_EVENT);
    const allowed = mayBeStale ? (1 << count) - 1 : 1;
    points.add(allowed, 0, choice, 0, stateHash.value(), false);
    stateHash.note(thread, choice);
    return choice;
  }

  #livingKillable(): number {
    let living = this.#killable;
    for (let thread = 0; living >> thread !== 0; thread++) {
      if (this.hasExited(thread)) living &= ~(1 << thread);
    }
    return living;
  }

  #kill(thread: number, event: number): void {
    this.#header[KILLED_THREADS] |= 1 << thread;
    this.#header[RETURNED_THREADS] |= 1 << thread;
    this.waiters.cancelAllOf(thread);
    traceEvent(this.#control, this.#names[thread], "is killed");
    // One that has not started has nothing to unwind.
    this.#exit(thread, this.isUnfinished(thread) ? KILLED : FINISHED, event);
  }

  #exit(thread: number, status: number, event: number): void {
    this.setStatus(thread, status);
    this.stateHash.note(thread, event);
    // Its last plain writes may be what another thread spins on.
    this.#header[MEMORY_HASH] ^= mixLow(thread, event);
    this.announceExit(thread);
  }

  #canRun(thread: number): boolean {
    const status = this.#threads[2 * thread];
    if (!getsLastTry(status) && status !== STUCK) return status <= RUNNABLE;
    return this.#threads[2 * thread + DETAIL] !== this.#header[MEMORY_HASH];
  }

  #deadlineOf(thread: number): number {
    const status = this.#threads[2 * thread];
    const isTimed = status === ASLEEP || status === AWAITING ||
      status === POLLING;
    return isTimed ? this.waiters.deadlineOf(thread) : Infinity;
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

  /** A loop of timeouts would otherwise keep a spinning thread from its last try for good. */
  #isSpinnerOverdue(): boolean {
    return this.#names.some((_, thread) =>
      this.#threads[2 * thread] === SPINNING
    ) &&
      ++this.#header[TIMEOUTS_BESIDE_SPIN] % TIMEOUTS_PER_LAST_TRY === 0;
  }

  /** Names a timer that keeps a livelock going, and the threads that wait for good beside it. */
  #describeTimers(): string {
    return this.#names.map((name, thread) => {
      const status = this.#threads[2 * thread];
      if (status !== ASLEEP && status !== AWAITING) return "";
      return this.#deadlineOf(thread) < Infinity
        ? `; ${name} has a timer or a timeout pending`
        : `; ${name} waits, and was not woken`;
    }).join("");
  }

  /** No thread can run. A spinning one gets a last try, since its loop may only be long. */
  #retrySpinnerOrEnd(current: number): number {
    const statuses = this.#names.map((_, thread) => this.#threads[2 * thread]);
    const spinners = statuses.map(getsLastTry);
    if (spinners.includes(true)) {
      const later = spinners.indexOf(true, current + 1);
      return later >= 0 ? later : spinners.indexOf(true);
    }
    const hangs = statuses.flatMap((status, thread) =>
      status in HANG_MESSAGES
        ? `${this.#names[thread]} ${HANG_MESSAGES[status]}`
        : []
    );
    if (hangs.length > 0) {
      const kind = statuses.includes(STUCK) ? "livelock" : "deadlock";
      this.report({ kind, message: hangs.join("; ") });
    }
    return CONTROLLER;
  }
}
