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

/** The second argument of each thread of a case. */
export interface Thread extends Recorder {
  /** The thread's key in {@linkcode Case.threads}. */
  readonly name: string;
  /**
   * Runs `fn` with no preemption inside it. Meant for steps that are not under
   * test, such as attaching: it saves schedules, and hides any race in them.
   */
  uninterrupted<T>(fn: () => T): T;
}

/** The second argument of {@linkcode Case.check}. */
export interface Review extends Recorder {
  /** The calls recorded so far, in the order in which they returned. */
  readonly history: readonly Call[];
}

/**
 * A small concurrent program. It must do the same whenever it is scheduled the
 * same, and each thread must end under every schedule.
 */
export interface Case<Shared = unknown> {
  /**
   * Allocates the shared memory, afresh for each schedule. It may return plain
   * data, `SharedArrayBuffer`s and typed arrays; each thread gets a copy.
   */
  setup(): Shared;
  /** One to eight threads, by name. A thread that throws fails the case. */
  readonly threads: Readonly<
    Record<string, (shared: Shared, thread: Thread) => unknown>
  >;
  /** Runs once all threads have ended, and throws to fail the case. */
  check?(shared: Shared, review: Review): void;
  /** A sequential specification, against which the recorded calls must be linearizable. */
  readonly model?: Model<unknown>;
}

/** Returns `definition`, with the type of the shared data inferred. */
export function defineCase<Shared>(definition: Case<Shared>): Case<Shared> {
  return definition;
}
