/** The worker's side of the runner: it builds a task's `WorkerContext` and runs its role. */
import { watchedAs, type WatchHandle } from "../../mod.ts";
import type { RoleContext } from "../../src/harness/roles.ts";
import { Random } from "../../src/harness/random.ts";
import { describeFailure } from "../oracles/violation.ts";
import { type Counter, countOf, increment, sleep } from "../support/counter.ts";
import {
  InjectedCrash,
  type Scenario,
  type Settings,
  type WorkerContext,
} from "./scenario.ts";
import { writeText } from "./shared_text.ts";
import { type TraceLog, tracerFor } from "./trace.ts";

/** All that a worker needs to run one role. */
export interface Task {
  readonly scenario: string;
  readonly role: string;
  readonly input: unknown;
  readonly index: number;
  readonly name: string;
  readonly settings: Settings;
  /** Selects the random stream. It differs for every thread of every phase. */
  readonly stream: number;
  readonly cyclesDone: Counter;
  /** One shared text, which says what this thread is doing. */
  readonly activity: Uint16Array;
  readonly trace: TraceLog | undefined;
  /** For a thread that will be killed. `failure` is a shared text, since a message may be lost. */
  readonly watched?: { handle: WatchHandle; failure: Uint16Array };
}

export type Figures = Record<string, number>;

/** How a role ended. */
export type TaskResult =
  | { readonly output: unknown; readonly figures: Figures }
  | { readonly failure: string };

/**
 * With more threads than cores, another thread hits a short race window only if this one
 * sleeps.
 */
const SLEEP_ONE_IN = 32;
const SLEEP_MS = 0.02;
const MAX_SPINS = 64;

function contextFor(
  task: Task,
  context: RoleContext,
  figures: Figures,
): WorkerContext {
  const random = new Random(task.settings.seed, task.stream);
  let current = "";
  const doing = (activity: string) => {
    if (activity !== current) writeText(task.activity, 0, current = activity);
  };
  return {
    ...task.settings,
    index: task.index,
    name: task.name,
    random,
    trace: tracerFor(task.trace, task.name),
    get cyclesDone() {
      return countOf(task.cyclesDone);
    },
    doing,
    count(figure, amount = 1) {
      figures[figure] = (figures[figure] ?? 0) + amount;
    },
    cycle: () => void increment(task.cyclesDone),
    barrier() {
      const before = current;
      doing("waiting for the others at a barrier");
      context.barrier();
      doing(before);
    },
    jitter() {
      if (random.below(SLEEP_ONE_IN) === 0) return sleep(SLEEP_MS);
      for (let spins = random.below(MAX_SPINS); spins > 0; spins--) {
        random.uint32();
      }
    },
  };
}

/** The only role that the suite's `WorkerGroup` knows. */
export type TaskRoles = {
  runTask(task: Task, context: RoleContext): Promise<TaskResult>;
};

/** Makes the `runTask` role, which runs any role of `scenarios` by name. */
export function taskRoles(scenarios: readonly Scenario[]): TaskRoles {
  return {
    async runTask(task, context) {
      const { roles } = scenarios.find(({ name }) => name === task.scenario)!;
      const figures: Figures = {};
      try {
        if (task.watched) watchedAs(task.watched.handle);
        const self = contextFor(task, context, figures);
        const output = await roles[task.role](task.input as never, self);
        return { output, figures };
      } catch (error) {
        if (error instanceof InjectedCrash) {
          return { output: undefined, figures };
        }
        const failure = describeFailure(error);
        if (task.watched) writeText(task.watched.failure, 0, failure);
        return { failure };
      }
    },
  };
}
