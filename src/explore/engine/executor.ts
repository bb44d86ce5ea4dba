/** Runs one schedule of a case at a time, from the director's worker. */
import { awaitBaton, passBaton } from "./context_switch.ts";
import {
  type Board,
  COMMAND,
  DIRECTOR,
  GO_ON,
  LEAVE,
  RETURNED_CALLS,
  SCHEDULE,
  STEPS,
  TRACING,
  UNWIND,
  WORLD,
} from "./control_block.ts";
import type { Case, Review } from "../case.ts";
import type { CaseMemory } from "./case_memory.ts";
import { describeError } from "./describe.ts";
import { type Call, isLinearizable } from "../history.ts";
import type { Journal } from "./shared_log.ts";
import type { Points } from "./choice_points.ts";
import { CallRecorder, historyOf } from "./call_recorder.ts";
import type { Step } from "../result.ts";
import type { Outcome, Plan, Problem } from "./schedule.ts";
import { Scheduler } from "./scheduler.ts";
import { solo } from "./single_thread_platform.ts";
import { traceOf } from "./step_tracer.ts";

/** Many schedules share a history, so this many verdicts are remembered. */
const REMEMBERED_HISTORIES = 20_000;

export class Stage {
  /** The steps of all schedules so far. */
  totalSteps = 0;
  readonly #board: Board;
  readonly #memory: CaseMemory;
  readonly #case: Case;
  readonly #threadCount: number;
  readonly #scheduler: Scheduler;
  readonly #history: Journal<Call>;
  readonly #review: Review;
  readonly #goodHistories = new Set<string>();

  constructor(board: Board, memory: CaseMemory, definition: Case) {
    const names = Object.keys(definition.threads);
    const recorder = new CallRecorder(board, "check");
    const history = historyOf(board);
    this.#board = board;
    this.#memory = memory;
    this.#case = definition;
    this.#threadCount = names.length;
    this.#scheduler = new Scheduler(board, names);
    this.#history = history;
    this.#review = {
      record: (name, input, fn) => recorder.record(name, input, fn),
      get history() {
        return history.entries();
      },
    };
  }

  /** The points of the schedule that ran last. */
  get points(): Points {
    return this.#scheduler.points;
  }

  run(plan: Plan): Outcome {
    const { header } = this.#board;
    header[SCHEDULE]++;
    header[STEPS] = header[WORLD] = header[RETURNED_CALLS] = 0;
    this.#history.clear();
    this.#scheduler.reset(plan);
    this.#memory.setUp(() => this.#case.setup());
    this.#lendBaton(this.#scheduler.next(DIRECTOR));

    this.totalSteps += header[STEPS];
    const state = this.#scheduler.causality.state();
    const problem = this.#scheduler.problem() ?? this.#judge();
    if (problem !== undefined) this.#unwind();
    const history = problem === undefined ? [] : this.#history.entries();
    return { problem, steps: header[STEPS], state, history };
  }

  trace(plan: Plan): Outcome & { readonly trace: Step[] } {
    const trace = traceOf(this.#board);
    trace.clear();
    this.#board.header[TRACING] = 1;
    const outcome = this.run(plan);
    this.#board.header[TRACING] = 0;
    return { ...outcome, trace: trace.entries() };
  }

  /** Sends the threads' workers back to their event loops. */
  close(): void {
    this.#board.header[COMMAND] = LEAVE;
    for (let thread = 0; thread < this.#threadCount; thread++) {
      passBaton(this.#board, thread);
    }
  }

  #lendBaton(thread: number): void {
    passBaton(this.#board, thread);
    awaitBaton(this.#board, DIRECTOR);
  }

  #unwind(): void {
    this.#board.header[COMMAND] = UNWIND;
    for (let thread = 0; thread < this.#threadCount; thread++) {
      if (this.#scheduler.isUnderway(thread)) this.#lendBaton(thread);
    }
    this.#board.header[COMMAND] = GO_ON;
  }

  #judge(): Problem | undefined {
    try {
      solo(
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
    if (this.#goodHistories.has(text)) return;
    if (!isLinearizable(this.#history.entries(), model)) {
      const message = "no order of the calls is one that the model allows";
      return { kind: "history", message };
    }
    if (this.#goodHistories.size === REMEMBERED_HISTORIES) {
      this.#goodHistories.clear();
    }
    this.#goodHistories.add(text);
  }
}
