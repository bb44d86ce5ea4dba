/** Runs one schedule of a case at a time, from the controller's worker. */
import { awaitTurn, switchTo } from "./context_switch.ts";
import {
  COMMAND,
  CONTINUE,
  type ControlBlock,
  CONTROLLER,
  EXIT,
  MEMORY_HASH,
  RETURNED_CALLS,
  SCHEDULE,
  STEPS,
  TRACING,
  UNWIND,
} from "./control_block.ts";
import type { Case, Review } from "../case.ts";
import type { CaseMemory } from "./case_memory.ts";
import { describeError } from "./describe.ts";
import { type Call, isLinearizable } from "../history.ts";
import type { SharedLog } from "./shared_log.ts";
import type { ChoicePoints } from "./choice_points.ts";
import { CallRecorder, historyOf } from "./call_recorder.ts";
import type { Step } from "../result.ts";
import type { Outcome, Plan, Problem } from "./schedule.ts";
import { Scheduler } from "./scheduler.ts";
import { runSingleThreaded } from "./single_thread_platform.ts";
import { traceOf } from "./step_tracer.ts";

/** Many schedules share a history, so this many verdicts are cached. */
const MAX_CACHED_HISTORIES = 20_000;

export class Executor {
  /** The steps of all schedules so far. */
  totalSteps = 0;
  readonly #control: ControlBlock;
  readonly #memory: CaseMemory;
  readonly #case: Case;
  readonly #threadCount: number;
  readonly #scheduler: Scheduler;
  readonly #history: SharedLog<Call>;
  readonly #review: Review;
  readonly #linearizableHistories = new Set<string>();

  constructor(control: ControlBlock, memory: CaseMemory, definition: Case) {
    const names = Object.keys(definition.threads);
    const recorder = new CallRecorder(control, "check");
    const history = historyOf(control);
    this.#control = control;
    this.#memory = memory;
    this.#case = definition;
    this.#threadCount = names.length;
    this.#scheduler = new Scheduler(control, names);
    this.#history = history;
    this.#review = {
      record: (name, input, fn) => recorder.record(name, input, fn),
      get history() {
        return history.entries();
      },
    };
  }

  /** The points of the schedule that ran last. */
  get points(): ChoicePoints {
    return this.#scheduler.points;
  }

  run(plan: Plan): Outcome {
    const { header } = this.#control;
    header[SCHEDULE]++;
    header[STEPS] = header[MEMORY_HASH] = header[RETURNED_CALLS] = 0;
    this.#history.clear();
    this.#scheduler.reset(plan);
    this.#memory.setUp(() => this.#case.setup());
    this.#runThreadsFrom(this.#scheduler.next(CONTROLLER));

    this.totalSteps += header[STEPS];
    const state = this.#scheduler.stateHash.value();
    const problem = this.#scheduler.problem() ?? this.#checkOutcome();
    if (problem !== undefined) this.#unwind();
    const history = problem === undefined ? [] : this.#history.entries();
    return { problem, steps: header[STEPS], state, history };
  }

  trace(plan: Plan): Outcome & { readonly trace: Step[] } {
    const trace = traceOf(this.#control);
    trace.clear();
    this.#control.header[TRACING] = 1;
    const outcome = this.run(plan);
    this.#control.header[TRACING] = 0;
    return { ...outcome, trace: trace.entries() };
  }

  /** Sends the threads' workers back to their event loops. */
  close(): void {
    this.#control.header[COMMAND] = EXIT;
    for (let thread = 0; thread < this.#threadCount; thread++) {
      switchTo(this.#control, thread);
    }
  }

  #runThreadsFrom(thread: number): void {
    switchTo(this.#control, thread);
    awaitTurn(this.#control, CONTROLLER);
  }

  #unwind(): void {
    this.#control.header[COMMAND] = UNWIND;
    for (let thread = 0; thread < this.#threadCount; thread++) {
      if (this.#scheduler.isUnfinished(thread)) this.#runThreadsFrom(thread);
    }
    this.#control.header[COMMAND] = CONTINUE;
  }

  #checkOutcome(): Problem | undefined {
    try {
      runSingleThreaded(
        "check",
        () => this.#case.check?.(this.#memory.shared(), this.#review),
      );
    } catch (error) {
      const message = `check threw ${describeError(error)}`;
      return { kind: "assertion", message };
    }
    const { model } = this.#case;
    if (model === undefined) return;
    const text = this.#history.text();
    if (this.#linearizableHistories.has(text)) return;
    if (!isLinearizable(this.#history.entries(), model)) {
      const message = "no order of the calls is one that the model allows";
      return { kind: "history", message };
    }
    if (this.#linearizableHistories.size === MAX_CACHED_HISTORIES) {
      this.#linearizableHistories.clear();
    }
    this.#linearizableHistories.add(text);
  }
}
