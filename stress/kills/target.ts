/** What `fault-kill` needs of each primitive in which it kills threads. */
import type { MortalExclusion } from "../oracles/mortal_exclusion.ts";
import type { MainContext, WorkerContext } from "../runner/scenario.ts";

/** The threads of one wave, numbered from 0: first the survivors, then the victims. */
export interface Wave {
  /** An even number. Where threads have sides, the even survivors send and the odd ones receive. */
  readonly survivors: number;
  readonly threads: number;
}

/** One thread of a wave. */
export interface Member extends Wave {
  readonly thread: number;
  readonly isVictim: boolean;
  readonly exclusion: MortalExclusion;
  readonly self: WorkerContext;
}

/** One thread's work in a primitive. */
export interface Work {
  /** Makes a random call, and says whether that took, wrote or held something. */
  step(): boolean;
  /** Ends a survivor's work, and gives up its place. */
  finish(): void;
}

/** A primitive that the main thread keeps open over many waves. */
export interface Arena<Input> {
  /** Makes an input for each thread, and the check for when all have ended. */
  prepare(wave: Wave): { inputs: Input[]; check(): void | Promise<void> };
  close(): void | Promise<void>;
}

export interface Target<Input = unknown> {
  readonly name: string;
  /** Leaves no spare place beside those of `threads`, so that one which is not freed is missed. */
  open(
    main: MainContext,
    threads: number,
  ): Arena<Input> | Promise<Arena<Input>>;
  /** Runs in a survivor or a victim, which is not killed before this has returned. */
  join(input: Input, member: Member): Work;
}
