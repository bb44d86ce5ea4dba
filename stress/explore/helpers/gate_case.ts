/** Turns scripts over a guard or a lock into a case that must leave it open and empty. */
import assert from "node:assert/strict";
import { GcGuard, GcLock, type Handle } from "../../../mod.ts";
import type { Case } from "../../../src/explore/case.ts";
import { collect, collections, createOracle, use } from "./exclusion_oracle.ts";
import {
  announce,
  awaitWord,
  mapScripts,
  sharedWords,
} from "./shared_words.ts";

/** What a script has besides its attachment. */
export interface Props {
  readonly oracle: Int32Array;
  /** The work of one who is inside, and of a collector. */
  use(): void;
  collect(): void;
  /** Words for {@linkcode announce}, all 0 at the start. */
  readonly cues: Int32Array;
  /** Tells {@linkcode Props.awaitDeath} that this thread, with this id, makes no more calls. */
  die(id: number): void;
  awaitDeath(): number;
}

interface Shared<Kind extends string> {
  readonly gate: Handle<Kind>;
  readonly oracle: Int32Array;
  readonly cues: Int32Array;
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
  scripts: Readonly<Record<string, (gate: G, props: Props) => unknown>>,
  expected?: GateExpectations,
) => Case<Shared<Kind>>;

const DEATH = 2;

function propsOf({ oracle, cues }: Shared<string>): Props {
  return {
    oracle,
    cues,
    use: () => use(oracle),
    collect: () => collect(oracle),
    die: (id) => announce(cues, DEATH, id + 1),
    awaitDeath: () => awaitWord(cues, DEATH) - 1,
  };
}

function rig<Kind extends string, G extends Gate<Kind>>(
  kind: {
    create(options: { maxThreads: number }): G;
    attach(handle: Handle<Kind>): G;
  },
  tryCollect: (gate: G) => boolean,
): GateCase<Kind, G> {
  return (scripts, expected = {}) => ({
    setup() {
      const gate = kind.create({ maxThreads: expected.maxThreads ?? 5 });
      gate[Symbol.dispose]();
      const cues = sharedWords(DEATH + 1);
      return { gate: gate.handle, oracle: createOracle(), cues };
    },
    threads: mapScripts(scripts, (script) => (shared, thread) => {
      const attach = () => kind.attach(shared.gate);
      const gate = expected.raceAttach
        ? attach()
        : thread.uninterrupted(attach);
      return script(gate, propsOf(shared));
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

export const guardCase: GateCase<"GcGuard", GcGuard> = rig(
  GcGuard,
  (guard) => guard.tryAcquireAsGc(() => {}) !== undefined,
);

export const lockCase: GateCase<"GcLock", GcLock> = rig(
  GcLock,
  (lock) => lock.tryCollect(() => {}),
);
