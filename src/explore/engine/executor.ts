/** Runs one schedule of a case at a time, from the controller's worker. */
import { awaitTurn, switchTo } from "./context_switch.ts";
import {
  COMMAND,
  CONTINUE,
  type ControlBlock,
  CONTROLLER,
  EXIT,
  KILLS,
  LISTEN,
  MAX_KILLS,
  MAX_STALE_READS,
  MEMORY_HASH,
  RACED_ADDRESS,
  REPORT,
  RETURNED_CALLS,
  RETURNED_THREADS,
  SAW_PLAIN_ACCESS,
  SCHEDULE,
  STALE_READS,
  STEPS,
  TRACE_LENGTH,
  TRACING,
  UNWIND,
} from "./control_block.ts";
import { PRIVATE } from "./address.ts";
import type { Case, Review } from "../case.ts";
import type { CaseMemory } from "./case_memory.ts";
import { describeError } from "./describe.ts";
import { type Call, isLinearizable } from "../history.ts";
import type { SharedLog } from "./shared_log.ts";
import type { ChoicePoints } from "./choice_points.ts";
import { CallRecorder, historyOf } from "./call_recorder.ts";
import type { Step } from "../result.ts";
import {
  MAX_THREADS,
  type Outcome,
  type Plan,
  type Problem,
} from "./schedule.ts";
import { clearShadow } from "./races/shadow_memory.ts";
import type { Settings } from "./settings.ts";
import { Scheduler } from "./scheduler.ts";
import { runSingleThreaded } from "./single_thread_platform.ts";
import { traceOf } from "./step_tracer.ts";

/** Many schedules share a history, so this many verdicts are cached. */
const MAX_CACHED_HISTORIES = 20_000;

export class Executor {
  /** The steps of all schedules so far. */
  totalSteps = 0;
  /** Set once a schedule has met something that the explorer cannot follow. */
  whyInconclusive: string | undefined;
  readonly #settings: Settings;
  readonly #control: ControlBlock;
  readonly #memory: CaseMemory;
  readonly #case: Case;
  readonly #threadCount: number;
  readonly #scheduler: Scheduler;
  readonly #history: SharedLog<Call>;
  readonly #review: Review;
  readonly #linearizableHistories = new Set<string>();
  #hasListened = false;

  constructor(
    control: ControlBlock,
    memory: CaseMemory,
    definition: Case,
    settings: Settings,
  ) {
    control.header[MAX_STALE_READS] = settings.staleReads;
    // A token does not tell the bound that it was found with.
    control.header[MAX_KILLS] = settings.replay ? MAX_THREADS : settings.kills;
    const names = memory.layout.threads;
    const scheduler = new Scheduler(control, memory.layout);
    const recorder = new CallRecorder(control, "check");
    const history = historyOf(control);
    this.#settings = settings;
    this.#control = control;
    this.#memory = memory;
    this.#case = definition;
    this.#threadCount = names.length;
    this.#scheduler = scheduler;
    this.#history = history;
    this.#review = {
      record: (name, input, fn) => recorder.record(name, input, fn),
      get history() {
        return history.entries();
      },
      get killed() {
        return names.filter((_, thread) => scheduler.wasKilled(thread));
      },
    };
  }

  /** The points of the schedule that ran last. */
  get points(): ChoicePoints {
    return this.#scheduler.points;
  }

  get hasKillable(): boolean {
    return this.#memory.layout.killable !== 0;
  }

  /** Whether any thread has used the memory of the case so far, as far as the explorer can see. */
  get sawSharing(): boolean {
    return this.totalSteps > 0 || this.#control.header[SAW_PLAIN_ACCESS] === 1;
  }

  run(plan: Plan): Outcome {
    const { header } = this.#control;
    header[SCHEDULE]++;
    header[STEPS] = header[MEMORY_HASH] = header[RETURNED_CALLS] = 0;
    header[RETURNED_THREADS] = 0;
    clearShadow(this.#control);
    this.#history.clear();
    this.#scheduler.reset(plan);
    this.#memory.setUp(() => this.#case.setup());
    this.#runThreadsFrom(this.#scheduler.next(CONTROLLER));

    this.totalSteps += header[STEPS];
    const state = this.#scheduler.stateHash.value();
    const steps = header[STEPS];
    const problem = this.#conclude();
    const history = problem === undefined ? [] : this.#history.entries();
    const staleReads = header[STALE_READS];
    return { problem, steps, staleReads, kills: header[KILLS], state, history };
  }

  trace(plan: Plan): Outcome & { readonly trace: Step[] } {
    const { header } = this.#control;
    const trace = traceOf(this.#control);
    // Only a first run can tell which byte's plain accesses are worth tracing.
    header[RACED_ADDRESS] = PRIVATE;
    if (this.#settings.races) this.run(plan);
    trace.clear();
    header[TRACE_LENGTH] = 0;
    header[TRACING] = 1;
    const outcome = this.run(plan);
    header[TRACING] = 0;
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

  /** Ends the threads that are left, and returns the failure of the schedule, if it has one. */
  #conclude(): Outcome["problem"] {
    const found = this.#scheduler.problem() ?? this.#checkOutcome();
    // Listening takes real time. If the first hang is a true one, the case fails anyway.
    const listens = !this.#hasListened &&
      (found?.kind === "deadlock" || found?.kind === "livelock");
    this.#hasListened ||= listens;
    // Only now do the `catch` and `finally` blocks of killed threads run, when nothing can see them.
    this.#command(UNWIND, (thread) => this.#scheduler.isUnfinished(thread));
    if (listens) {
      this.#command(LISTEN, (thread) => !this.#scheduler.wasKilled(thread));
    }
    const problem = listens ? this.#scheduler.problem() : found;
    if (problem?.kind !== "inconclusive") return problem as Outcome["problem"];
    this.whyInconclusive = problem.message;
  }

  #command(command: number, isFor: (thread: number) => boolean): void {
    this.#control.header[COMMAND] = command;
    for (let thread = 0; thread < this.#threadCount; thread++) {
      if (isFor(thread)) this.#runThreadsFrom(thread);
    }
    this.#control.header[COMMAND] = CONTINUE;
  }

  #checkOutcome(): Problem | undefined {
    try {
      const copy = () => this.#memory.shared(() => this.#case.setup());
      runSingleThreaded(
        "check",
        () => this.#case.check?.(copy(), this.#review),
      );
    } catch (error) {
      const message = `check threw ${describeError(error)}`;
      return { kind: "assertion", message };
    }
    const { model } = this.#case;
    if (model === undefined) return;
    this.#command(
      REPORT,
      (thread) =>
        this.#scheduler.wasKilled(thread) &&
        this.#scheduler.isUnfinished(thread),
    );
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
