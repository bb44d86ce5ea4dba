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
 * | `shadow`    | who accessed and wrote each byte, with `races`     | `shadow_memory.ts`  |
 * | `ticks`     | each thread's vector clock, with `races`           | `vector_clock.ts`   |
 * | the logs    | the shared data, the calls, the trace, the problem | `shared_log.ts`     |
 */
import { MAX_STEPS, MAX_THREADS } from "./schedule.ts";

/** What a thread does when its turn comes: `CONTINUE`, `UNWIND`, `LISTEN`, `REPORT` or `EXIT`. */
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
/** How many reads of this schedule were stale, and how many the search allows. */
export const STALE_READS = 7;
export const MAX_STALE_READS = 8;
/** 1 once any schedule has made a plain access that was watched. */
export const SAW_PLAIN_ACCESS = 9;
/** The byte of the last data race, whose plain accesses a trace shows. */
export const RACED_ADDRESS = 10;
export const TRACE_LENGTH = 11;
/** A bit for each thread that has returned, has had its promise settle, or was killed. */
export const RETURNED_THREADS = 12;
/** How many waits have timed out for want of a thread to run, while one was spinning. */
export const TIMEOUTS_BESIDE_SPIN = 13;
/** How many kills the explorer has chosen in this schedule, and how many the search allows. */
export const KILLS = 14;
export const MAX_KILLS = 15;
/** A bit for each thread that was killed, by the explorer or by `terminate`. */
export const KILLED_THREADS = 16;
const HEADER_WORDS = 17;

export const CONTINUE = 0;
export const UNWIND = 1;
export const EXIT = 2;
/** After a hang: see whether the real event loop still runs any code of the thread. */
export const LISTEN = 3;
/** For a killed thread: add its calls in flight to the history, and run none of its code. */
export const REPORT = 4;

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
  readonly shadow: Int32Array;
  readonly ticks: Int32Array;
  readonly sharedData: Uint16Array;
  readonly history: Uint16Array;
  readonly trace: Uint16Array;
  readonly problem: Uint16Array;
}

/** Sizes are generous: pages that are never touched cost nothing. */
export function createControlBlock(shadowWords: number): ControlBlock {
  const bytes = (count: number) => new SharedArrayBuffer(count);
  const header = new Int32Array(bytes(4 * HEADER_WORDS));
  header[RUNNING_WORKER] = CONTROLLER;
  return {
    mayRun: new Int32Array(bytes(4 * (MAX_THREADS + 1))),
    header,
    clock: new Float64Array(bytes(8)),
    threads: new Int32Array(bytes(8 * MAX_THREADS)),
    plan: new Int32Array(bytes(32 * MAX_STEPS)),
    points: new Float64Array(bytes(1024 * MAX_STEPS)),
    waiters: new Float64Array(bytes(64 * MAX_STEPS)),
    stateHash: new Int32Array(bytes(2 ** 21)),
    shadow: new Int32Array(bytes(4 * shadowWords)),
    ticks: new Int32Array(bytes(4 * MAX_THREADS * MAX_THREADS)),
    sharedData: new Uint16Array(bytes(2 ** 20)),
    history: new Uint16Array(bytes(2 ** 22)),
    trace: new Uint16Array(bytes(2 ** 25)),
    problem: new Uint16Array(bytes(2 ** 16)),
  };
}
