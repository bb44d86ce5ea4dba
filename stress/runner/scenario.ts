/** What a scenario is, and what the runner gives it to work with. */
import type { Random } from "../../src/harness/random.ts";

/** The settings of one round. */
export interface Settings {
  /** The size of the scenario's main group of threads. */
  readonly threads: number;
  readonly cycles: number;
  readonly seed: number;
  /** How long the round may go without a cycle before it counts as hung. */
  readonly hangTimeoutMs: number;
}

/** Keeps a short record of one pause, for `--trace`. Otherwise it does nothing. */
export interface Tracer {
  readonly active: boolean;
  /** Starts the record, if one is wanted and none has been made. */
  begin(): boolean;
  note(text: string): void;
  /** Ends the record after this many further lines. */
  endAfter(lines: number): void;
}

/** One worker thread, as its role sees it. */
export interface WorkerContext extends Settings {
  /** This thread's number among those with the same role, from 0. */
  readonly index: number;
  readonly name: string;
  readonly random: Random;
  readonly trace: Tracer;
  /** How many cycles all threads together have completed. */
  readonly cyclesDone: number;
  /** Says what this thread does next, for the report of a hang. */
  doing(activity: string): void;
  /** Adds to a named count in the report's `figures`. A thread that counts nothing did no work. */
  count(figure: string, amount?: number): void;
  /** Completes one cycle. */
  cycle(): void;
  /** Waits for all the threads of this phase. */
  barrier(): void;
  /** Spins for a random moment, or now and then sleeps, to vary the interleaving. */
  jitter(): void;
}

/** What one thread does. The input and the output must survive `postMessage`. */
export type Role<Input, Output> = (
  input: Input,
  self: WorkerContext,
) => Output | Promise<Output>;

/** The threads that run one role, with an input for each. */
export interface Group<Output> {
  readonly role: Role<never, Output>;
  readonly inputs: readonly unknown[];
}

/** `count` threads in one role, with the same input. */
export function group<Input, Output>(
  count: number,
  role: Role<Input, Output>,
  input: NoInfer<Input>,
): Group<Output> {
  return groupOf(count, role, () => input);
}

/** `count` threads in one role, with an input made for each. */
export function groupOf<Input, Output>(
  count: number,
  role: Role<Input, Output>,
  inputFor: (index: number) => NoInfer<Input>,
): Group<Output> {
  return { role, inputs: Array.from({ length: count }, (_, i) => inputFor(i)) };
}

/** The part of `total` that falls to number `index` of `parts`. */
export function shareOf(total: number, parts: number, index: number): number {
  return Math.floor((total + parts - 1 - index) / parts);
}

/** The outputs of each group's threads. */
export type Outputs<Groups> = {
  -readonly [I in keyof Groups]: Groups[I] extends Group<infer Output>
    ? Output[]
    : never;
};

/** What a victim thread throws on purpose. Any other error that it throws fails the scenario. */
export class InjectedCrash extends Error {
  override readonly name = "Death";
}

/** A thread that has loaded, and that the main thread watches. Its role must never return. */
export interface WatchedThread {
  /** Starts its role. */
  start(): void;
  /** Calls the watch's `terminate()`. */
  kill(): Promise<void>;
  /** Throws what its role has thrown, even if the kill came before it could report that. */
  checkNoFailure(): void;
}

/** The main thread, as a scenario's `run` sees it. That thread must never block. */
export interface MainContext extends Settings {
  readonly random: Random;
  /** Starts these threads together, and waits for all of them. */
  runPhase<const Groups extends readonly Group<unknown>[]>(
    ...groups: Groups
  ): Promise<Outputs<Groups>>;
  /**
   * Starts a thread that is meant to throw a {@linkcode InjectedCrash} or never to return. It
   * does not wait for that thread to end.
   */
  startVictim(victim: Group<unknown>): Promise<void>;
  /** Loads a new worker for each of these threads, which are meant to be killed. */
  loadWatched(victims: Group<unknown>): Promise<WatchedThread[]>;
  /** Awaits the start of `threads`, which may take any time without counting as a hang. */
  starting<T>(threads: Promise<T>): Promise<T>;
  count(figure: string, amount?: number): void;
  cycle(): void;
}

/** One stress test: which threads run, what they do and what must hold. It fails by throwing. */
export interface Scenario {
  readonly name: string;
  readonly summary: string;
  readonly threads: number;
  readonly cycles: number;
  /** The most cycles that one process runs. By default, ten times `cycles`. */
  readonly longestRound?: number;
  /**
   * The figures that a run with the default settings must reach, so that it cannot pass
   * by testing nothing. The first is the one that scaling curves show.
   */
  readonly atLeast: Readonly<Record<string, number>>;
  /** How many of those figures its line in the report shows. Default 3. */
  readonly figuresShown?: number;
  /** Whether it has a pause to show under `--trace`. */
  readonly traces?: boolean;
  /** Every role that `run` uses, so that workers can find it by name. */
  readonly roles: Readonly<Record<string, Role<never, unknown>>>;
  run(main: MainContext): Promise<void>;
}
