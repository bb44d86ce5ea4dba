/** What a user writes: a case, and the arguments that its functions receive. */
import type { Call, Model } from "./history.ts";

/** Records calls, so that a {@linkcode Model} can check them afterwards. */
export interface Recorder {
  /**
   * Runs `fn` and adds it to the history under `name`, with `input` and with
   * what it returned, resolved to or threw. Both must be plain data.
   */
  record<T>(name: string, input: unknown, fn: () => T): T;
}

/** Stands in for another thread of a case, as a `Worker` of `node:worker_threads` would. */
export interface ThreadWorker {
  /** The thread's index in {@linkcode Case.threads}, plus 1. */
  readonly threadId: number;
  /**
   * Calls `listener` in a task after the thread has ended, even if it already has: with 0 if it
   * ended by itself, and 1 if it was killed. Until then the listener keeps its own thread alive.
   * No event but `"exit"` ever fires.
   */
  on(event: string | symbol, listener: (code: number) => void): this;
  /** The same as `on`, since a thread exits only once. */
  once(event: string | symbol, listener: (code: number) => void): this;
  /** Removes a listener. */
  off(event: string | symbol, listener: (code: number) => void): this;
  /** The same as `off`. */
  removeListener(
    event: string | symbol,
    listener: (code: number) => void,
  ): this;
  /** Kills the thread wherever it stands, killable or not, and resolves to its exit code. */
  terminate(): Promise<number>;
  /** Throws: messages are not modelled. */
  postMessage(message: unknown): void;
}

/** The second argument of each thread of a case. */
export interface Thread extends Recorder {
  /** The thread's key in {@linkcode Case.threads}. */
  readonly name: string;
  /**
   * Runs `fn` with no preemption or kill inside it. Meant for steps that are not
   * under test, such as attaching: it saves schedules, and hides the bugs that
   * need a preemption there.
   */
  uninterrupted<T>(fn: () => T): T;
  /** The stand-in for the thread `name`, which must be another one. */
  worker(name: string): ThreadWorker;
}

/** The second argument of {@linkcode Case.check}. */
export interface Review extends Recorder {
  /** The calls recorded so far, in the order in which they returned. */
  readonly history: readonly Call[];
  /** The threads that the explorer or `terminate` killed, in the order of {@linkcode Case.threads}. */
  readonly killed: readonly string[];
}

/**
 * Words on which a data race is no failure. In return, a plain read of one may
 * give any older value that the memory model permits.
 */
export interface Hint {
  /** The words, such as `flags.subarray(2, 3)`. */
  readonly words: ArrayBufferView | SharedArrayBuffer;
  /** Why a stale value does no harm. A trace shows it with each stale read. */
  readonly reason: string;
  /**
   * Which races are allowed: `"any"` (the default), only those of plain `"reads"`,
   * or those and also `"same-value"` writes.
   */
  readonly allows?: "any" | "reads" | "same-value";
}

/**
 * A small concurrent program. It must do the same whenever it is scheduled the
 * same, and each thread must end under every schedule.
 */
export interface Case<Shared = unknown> {
  /**
   * Allocates the shared memory, afresh for each schedule. Each thread gets a
   * copy of the result on that same memory, class instances included.
   */
  setup(): Shared;
  /** One to eight threads, by name. A thread that throws fails the case. */
  readonly threads: Readonly<
    Record<string, (shared: Shared, thread: Thread) => unknown>
  >;
  /**
   * The threads that the explorer may kill at any step. A killed thread has no further effect:
   * not even its `finally` blocks do.
   */
  readonly killable?: readonly string[];
  /** Runs once all threads have ended, and throws to fail the case. */
  check?(shared: Shared, review: Review): void;
  /**
   * The words that the case accesses racily on purpose, for the option `races`.
   * `buffers` are all that `setup` allocated, in order, also for private fields.
   */
  hints?(
    shared: Shared,
    buffers: readonly SharedArrayBuffer[],
  ): readonly Hint[];
  /** A sequential specification, against which the recorded calls must be linearizable. */
  readonly model?: Model<unknown>;
}

/** Returns `definition`, with the type of the shared data inferred. */
export function defineCase<Shared>(definition: Case<Shared>): Case<Shared> {
  return definition;
}
