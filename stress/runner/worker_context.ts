/** The worker's side of the runner: it turns a cue into an actor, and plays the role. */
import type { RoleContext } from "../../src/harness/roles.ts";
import { Random } from "../../src/harness/random.ts";
import { describeFailure } from "../oracles/violation.ts";
import { bump, type Counter, countOf, nap } from "../support/counter.ts";
import { type Actor, Death, type Scenario, type Settings } from "./scenario.ts";
import { writeCell } from "./shared_text.ts";
import { type TraceLog, tracerFor } from "./trace.ts";

/** All that a worker needs to play one role. */
export interface Cue {
  readonly scenario: string;
  readonly role: string;
  readonly input: unknown;
  readonly index: number;
  readonly name: string;
  readonly settings: Settings;
  /** Differs for every thread of every act. */
  readonly stream: number;
  readonly cyclesDone: Counter;
  /** One cell, for what this thread is doing. */
  readonly activity: Uint16Array;
  readonly trace: TraceLog | undefined;
}

export type Figures = Record<string, number>;

/** How a role ended. */
export type Exit =
  | { readonly output: unknown; readonly figures: Figures }
  | { readonly failure: string };

/** With more threads than cores, only giving up the core lets another into a short window. */
const NAP_ONE_IN = 32;
const NAP_MS = 0.02;
const LONGEST_SPIN = 64;

function actorFor(cue: Cue, member: RoleContext, figures: Figures): Actor {
  const random = new Random(cue.settings.seed, cue.stream);
  let current = "";
  const doing = (activity: string) => {
    if (activity !== current) writeCell(cue.activity, 0, current = activity);
  };
  return {
    ...cue.settings,
    index: cue.index,
    name: cue.name,
    random,
    trace: tracerFor(cue.trace, cue.name),
    get cyclesDone() {
      return countOf(cue.cyclesDone);
    },
    doing,
    count(figure, amount = 1) {
      figures[figure] = (figures[figure] ?? 0) + amount;
    },
    cycle: () => void bump(cue.cyclesDone),
    barrier() {
      const before = current;
      doing("waiting for the others at a barrier");
      member.barrier();
      doing(before);
    },
    dally() {
      if (random.below(NAP_ONE_IN) === 0) return nap(NAP_MS);
      for (let spins = random.below(LONGEST_SPIN); spins > 0; spins--) {
        random.uint32();
      }
    },
  };
}

/** The one role of a stress crew. */
export type ActorRoles = { act(cue: Cue, member: RoleContext): Promise<Exit> };

/** The crew role that plays any role of `scenarios`. */
export function actorRoles(scenarios: readonly Scenario[]): ActorRoles {
  return {
    async act(cue, member) {
      const { roles } = scenarios.find(({ name }) => name === cue.scenario)!;
      const figures: Figures = {};
      try {
        const self = actorFor(cue, member, figures);
        const output = await roles[cue.role](cue.input as never, self);
        return { output, figures };
      } catch (error) {
        if (error instanceof Death) return { output: undefined, figures };
        return { failure: describeFailure(error) };
      }
    },
  };
}
