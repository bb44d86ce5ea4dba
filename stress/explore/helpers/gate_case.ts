/** Turns scripts over a guard or a lock into a case that must leave it open and empty. */
import assert from "node:assert/strict";
import { GcGuard, GcLock, type Handle } from "../../../mod.ts";
import type { Case, Thread } from "../../../src/explore/case.ts";
import {
  collect,
  collections,
  createOracle,
  hintsOf,
  use,
} from "./exclusion_oracle.ts";
import { mapScripts } from "./scripts.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { announce, awaitWord } from "./announce.ts";

/** What a script has besides its guard or lock. */
export interface ScriptContext {
  readonly thread: Thread;
  readonly oracle: Int32Array;
  /** What a thread does inside the gate, and what a collector does. */
  use(): void;
  collect(): void;
  /** Words for {@linkcode announce}, all 0 at the start. */
  readonly syncWords: Int32Array;
  /** Tells {@linkcode ScriptContext.awaitDeath} that the thread with this id makes no more calls. */
  die(id: number): void;
  awaitDeath(): number;
}

interface Shared<Kind extends string> {
  readonly gate: Handle<Kind>;
  readonly oracle: Int32Array;
  readonly syncWords: Int32Array;
}

interface Gate<Kind extends string> extends Disposable {
  readonly handle: Handle<Kind>;
  readonly state: { readonly phase: string };
}

export interface GateExpectations {
  /** How many collections there must have been. */
  readonly collections?: number;
  /** Whether attaching is under test too. */
  readonly raceAttach?: boolean;
  readonly maxThreads?: number;
}

export type GateCase<Kind extends string, G> = (
  scripts: Readonly<
    Record<string, (gate: G, context: ScriptContext) => unknown>
  >,
  expected?: GateExpectations,
) => Case<Shared<Kind>>;

const MAX_THREADS = 5;
/** The index in `syncWords` at which a dead thread announces its id. */
const DEATH = 2;

function contextOf(
  { oracle, syncWords }: Shared<string>,
  thread: Thread,
): ScriptContext {
  return {
    thread,
    oracle,
    syncWords,
    use: () => use(oracle),
    collect: () => collect(oracle),
    die: (id) => announce(syncWords, DEATH, id + 1),
    awaitDeath: () => awaitWord(syncWords, DEATH) - 1,
  };
}

function gateCaseBuilder<Kind extends string, G extends Gate<Kind>>(
  kind: {
    create(options: { maxThreads: number }): G;
    attach(handle: Handle<Kind>): G;
  },
  tryCollect: (gate: G) => boolean,
): GateCase<Kind, G> {
  return (scripts, expected = {}) => ({
    setup() {
      const gate = kind.create({
        maxThreads: expected.maxThreads ?? MAX_THREADS,
      });
      gate[Symbol.dispose]();
      const syncWords = sharedWords(DEATH + 1);
      return { gate: gate.handle, oracle: createOracle(), syncWords };
    },
    hints: ({ oracle }) => hintsOf(oracle),
    threads: mapScripts(scripts, (script) => (shared, thread) => {
      const attach = () => kind.attach(shared.gate);
      const gate = expected.raceAttach
        ? attach()
        : thread.uninterrupted(attach);
      return script(gate, contextOf(shared, thread));
    }),
    check({ gate: handle, oracle }) {
      const gate = kind.attach(handle);
      assert(gate.state.phase === "initial", "the gate was left closed");
      assert(tryCollect(gate), "a thread was left inside");
      gate[Symbol.dispose]();
      const count = collections(oracle);
      assert(
        count === (expected.collections ?? count),
        `there were ${count} collections, not ${expected.collections}`,
      );
    },
  });
}

export const guardCase: GateCase<"GcGuard", GcGuard> = gateCaseBuilder(
  GcGuard,
  (guard) => guard.tryAcquireAsGc(() => {}) !== undefined,
);

export const lockCase: GateCase<"GcLock", GcLock> = gateCaseBuilder(
  GcLock,
  (lock) => lock.tryCollect(() => {}),
);
