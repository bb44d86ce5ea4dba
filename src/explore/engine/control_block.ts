/**
 * The memory through which the explorer's own workers run a schedule.
 *
 * Only the holder of the baton touches it, so everything but `turns` is read
 * and written plainly: passing the baton orders the accesses.
 *
 * | array        | meaning                                            | kept by         |
 * | ------------ | -------------------------------------------------- | --------------- |
 * | `turns`      | 1 for the worker that may take the baton           | `baton.ts`      |
 * | `header`     | the counters and switches named below              | everyone        |
 * | `clock`      | the virtual time, in milliseconds                  | `waiters.ts`    |
 * | `threads`    | what each thread is doing                          | `scheduler.ts`  |
 * | `plan`       | the detours to take, or the priorities to go by    | `planner.ts`    |
 * | `points`     | the ways on at each point, and the one taken       | `points.ts`     |
 * | `waiters`    | who waits on which word, oldest first              | `waiters.ts`    |
 * | `causality`  | hashes of each thread's past and each word's write | `causality.ts`  |
 * | the journals | the shared data, the calls, the trace, the problem | `journal.ts`    |
 */
import { MAX_STEPS, MAX_THREADS } from "./schedule.ts";

/** What a thread does when it gets the baton: one of the commands below. */
export const COMMAND = 0;
/** The number of the schedule being run. */
export const SCHEDULE = 1;
export const STEPS = 2;
/** Equal at two moments if nothing that a spin could wait for has changed. */
export const WORLD = 3;
export const RETURNED_CALLS = 4;
export const TRACING = 5;
/** The worker that has the baton. */
export const HOLDER = 6;
const HEADER_WORDS = 7;

export const GO_ON = 0;
export const UNWIND = 1;
export const LEAVE = 2;

/** The worker that sets schedules up and judges them, after the threads. */
export const DIRECTOR = MAX_THREADS;

export interface Board {
  readonly turns: Int32Array;
  readonly header: Int32Array;
  readonly clock: Float64Array;
  readonly threads: Int32Array;
  readonly plan: Int32Array;
  readonly points: Float64Array;
  readonly waiters: Float64Array;
  readonly causality: Int32Array;
  readonly sharedData: Uint16Array;
  readonly history: Uint16Array;
  readonly trace: Uint16Array;
  readonly problem: Uint16Array;
}

/** Sizes are generous: pages that are never touched cost nothing. */
export function createBoard(): Board {
  const bytes = (count: number) => new SharedArrayBuffer(count);
  const header = new Int32Array(bytes(4 * HEADER_WORDS));
  header[HOLDER] = DIRECTOR;
  return {
    turns: new Int32Array(bytes(4 * (MAX_THREADS + 1))),
    header,
    clock: new Float64Array(bytes(8)),
    threads: new Int32Array(bytes(8 * MAX_THREADS)),
    plan: new Int32Array(bytes(32 * MAX_STEPS)),
    points: new Float64Array(bytes(256 * MAX_STEPS)),
    waiters: new Float64Array(bytes(64 * MAX_STEPS)),
    causality: new Int32Array(bytes(2 ** 21)),
    sharedData: new Uint16Array(bytes(2 ** 20)),
    history: new Uint16Array(bytes(2 ** 22)),
    trace: new Uint16Array(bytes(2 ** 25)),
    problem: new Uint16Array(bytes(2 ** 16)),
  };
}
