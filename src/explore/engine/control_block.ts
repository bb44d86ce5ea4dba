/**
 * The shared memory through which the explorer's own workers run a schedule.
 *
 * Only the running worker touches it, so everything but `mayRun` is read and written plainly: the
 * context switch orders the accesses.
 *
 * | array       | meaning                                            | managed by          |
 * | ----------- | -------------------------------------------------- | ------------------- |
 * | `mayRun`    | 1 for the worker whose turn it is                  | `context_switch.ts` |
 * | `header`    | the counters and flags named below                 | several modules     |
 * | `clock`     | the virtual time, in milliseconds                  | `waiters.ts`        |
 * | `threads`   | the status of each thread                          | `scheduler.ts`      |
 * | `plan`      | the deviations to take, or the threads' priorities | `plan_follower.ts`  |
 * | `points`    | the choices at each point, and the one taken       | `choice_points.ts`  |
 * | `waiters`   | who waits on which word, oldest first              | `waiters.ts`        |
 * | `stateHash` | hashes of each thread's past and each word's write | `state_hash.ts`     |
 * | the logs    | the shared data, the calls, the trace, the problem | `shared_log.ts`     |
 */
import { MAX_STEPS, MAX_THREADS } from "./schedule.ts";

/** What a thread does when its turn comes: `CONTINUE`, `UNWIND` or `EXIT`. */
export const COMMAND = 0;
/** The number of the schedule being run. */
export const SCHEDULE = 1;
export const STEPS = 2;
/** A hash of the case's memory and of which threads have ended: all that a spin can wait for. */
export const MEMORY_HASH = 3;
export const RETURNED_CALLS = 4;
export const TRACING = 5;
/** The worker whose turn it is. */
export const RUNNING_WORKER = 6;
const HEADER_WORDS = 7;

export const CONTINUE = 0;
export const UNWIND = 1;
export const EXIT = 2;

/** The number of the worker that sets up each schedule and checks its outcome. */
export const CONTROLLER = MAX_THREADS;

export interface ControlBlock {
  readonly mayRun: Int32Array;
  readonly header: Int32Array;
  readonly clock: Float64Array;
  readonly threads: Int32Array;
  readonly plan: Int32Array;
  readonly points: Float64Array;
  readonly waiters: Float64Array;
  readonly stateHash: Int32Array;
  readonly sharedData: Uint16Array;
  readonly history: Uint16Array;
  readonly trace: Uint16Array;
  readonly problem: Uint16Array;
}

/** Sizes are generous: pages that are never touched cost nothing. */
export function createControlBlock(): ControlBlock {
  const bytes = (count: number) => new SharedArrayBuffer(count);
  const header = new Int32Array(bytes(4 * HEADER_WORDS));
  header[RUNNING_WORKER] = CONTROLLER;
  return {
    mayRun: new Int32Array(bytes(4 * (MAX_THREADS + 1))),
    header,
    clock: new Float64Array(bytes(8)),
    threads: new Int32Array(bytes(8 * MAX_THREADS)),
    plan: new Int32Array(bytes(32 * MAX_STEPS)),
    points: new Float64Array(bytes(256 * MAX_STEPS)),
    waiters: new Float64Array(bytes(64 * MAX_STEPS)),
    stateHash: new Int32Array(bytes(2 ** 21)),
    sharedData: new Uint16Array(bytes(2 ** 20)),
    history: new Uint16Array(bytes(2 ** 22)),
    trace: new Uint16Array(bytes(2 ** 25)),
    problem: new Uint16Array(bytes(2 ** 16)),
  };
}
