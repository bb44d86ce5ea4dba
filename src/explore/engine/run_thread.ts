/**
 * Runs one thread of a case, once for each schedule, until the controller commands `EXIT`.
 *
 * The thread's function and each of its later tasks run in a real immediate of their own, so the
 * runtime drains their microtasks and `nextTick` callbacks as it always does. The generators here
 * yield to wait for the next such immediate.
 */
import process from "node:process";
import type { Case, Thread } from "../case.ts";
import { CallRecorder } from "./call_recorder.ts";
import { noteLookups } from "./call_sites.ts";
import type { CaseMemory } from "./case_memory.ts";
import { awaitTurn, switchTo } from "./context_switch.ts";
import {
  COMMAND,
  type ControlBlock,
  CONTROLLER,
  EXIT,
  LISTEN,
  RETURNED_THREADS,
} from "./control_block.ts";
import { describeCall, describeError, describeValue } from "./describe.ts";
import { forgetListeners, listensToParent } from "./intercept/output.ts";
import { beginSchedule } from "./intercept/thread_id.ts";
import { native } from "./natives.ts";
import { usePlatform } from "./platform.ts";
import { createWatcher } from "./races/mod.ts";
import { ScheduledThread, UNWINDING } from "./scheduled_thread.ts";
import { FINISHED, Scheduler } from "./scheduler.ts";
import { ListeningPlatform } from "./single_thread_platform.ts";
import { StepTracer } from "./step_tracer.ts";
import type { ThreadParts } from "./thread_parts.ts";
import { ThreadPlatform } from "./thread_platform.ts";
import { WorkerStandIn } from "./worker_stand_in.ts";

/** How long, in real time, a thread that seems to hang may take to show that it does not. */
const LISTEN_MS = 300;
/** Once all threads have returned, each runs this many more tasks: an interval may never be cleared. */
const MAX_LATE_TASKS = 200;

const PARENT =
  "a message from its parent, which the explorer does not model; return that data from setup";
const UNKNOWN =
  "something that the explorer does not model, such as I/O or import(); do that at the top of the module";

type Turns = Generator<void, void, void>;

function partsOf(
  control: ControlBlock,
  memory: CaseMemory,
  thread: number,
): ThreadParts {
  const names = memory.layout.threads;
  const scheduler = new Scheduler(control, memory.layout);
  const tracer = new StepTracer(control, memory, names[thread]);
  const scheduled: ScheduledThread = new ScheduledThread(
    control,
    scheduler,
    tracer,
    thread,
    memory.layout.killable,
    () => recorder.recordKilled(),
  );
  const recorder = new CallRecorder(control, names[thread], {
    began: () => scheduler.stateHash.beginCall(thread),
    ended(call) {
      scheduled.checkCommand();
      scheduler.stateHash.endCall(thread, call.output);
      scheduled.madeProgress();
      if (tracer.isOn) tracer.event(describeCall(call));
    },
  });
  return { thread, control, memory, scheduler, scheduled, tracer, recorder };
}

class ThreadRunner {
  readonly #case: Case;
  readonly #parts: ThreadParts;
  readonly #platform: ThreadPlatform;
  readonly #self: Thread;
  /** Those of this schedule, by name. */
  readonly #standIns = new Map<string, WorkerStandIn>();
  #thrown: { error: unknown } | undefined;
  /** How often its promise has settled, or its code has thrown. */
  #signsOfLife = 0;

  constructor(definition: Case, parts: ThreadParts) {
    const { recorder, scheduled, tracer } = parts;
    this.#case = definition;
    this.#parts = parts;
    this.#platform = new ThreadPlatform(
      parts,
      createWatcher(parts),
      this.onError,
    );
    this.#self = {
      name: tracer.name,
      record: (call, input, fn) => recorder.record(call, input, fn),
      uninterrupted: (fn) => scheduled.uninterrupted(fn),
      worker: (name) => this.#standInFor(name),
    };
  }

  readonly onError = (error: unknown): void => {
    this.#signsOfLife++;
    if (error !== UNWINDING) this.#thrown ??= { error };
  };

  *runSchedules(): Turns {
    const { control, thread } = this.#parts;
    for (awaitTurn(control, thread); control.header[COMMAND] !== EXIT;) {
      const isListening = control.header[COMMAND] === LISTEN;
      yield* isListening ? this.#listen() : this.#runSchedule();
      usePlatform(undefined);
      switchTo(control, this.#finish());
      awaitTurn(control, thread);
    }
  }

  #standInFor(name: string): WorkerStandIn {
    const { threads } = this.#parts.memory.layout;
    const others = threads.filter((other) => other !== this.#self.name);
    if (!others.includes(name)) {
      throw new TypeError(
        `Cannot get a worker: the name must be that of another thread (${
          others.join(", ") || "there is none"
        }), received ${describeValue(name)}`,
      );
    }
    const standIn = this.#standIns.get(name) ??
      new WorkerStandIn(this.#parts, this.#platform, threads.indexOf(name));
    this.#standIns.set(name, standIn);
    return standIn;
  }

  *#runSchedule(): Turns {
    const { recorder, scheduled, tracer } = this.#parts;
    if (this.#standIns.size > 0) this.#standIns.clear();
    recorder.reset();
    this.#thrown = undefined;
    this.#platform.reset();
    forgetListeners();
    beginSchedule();
    scheduled.start();
    usePlatform(this.#platform);
    const stopNoting = tracer.isOn && noteLookups(() => !scheduled.isSpinning);
    try {
      yield* this.#runTasks();
      if (this.#thrown === undefined && !scheduled.isUnwinding) {
        scheduled.beforeExit();
      }
    } catch (error) {
      this.onError(error);
      // Code that was unwound may have left microtasks. Any other turn is for `#listen` to see.
      if (!this.#platform.loop.isWaiting) yield;
    }
    if (stopNoting) stopNoting();
  }

  /** Like a worker, the thread lives until its promise has settled and its timers have fired. */
  *#runTasks(): Turns {
    const { control: { header }, memory, scheduled, thread } = this.#parts;
    const { loop } = this.#platform;
    const shared = memory.shared(() => this.#case.setup());
    let isAwaited = true;
    let lateTasks = 0;
    Promise.resolve(this.#case.threads[this.#self.name](shared, this.#self))
      .catch(this.onError).then(() => {
        isAwaited = false;
        header[RETURNED_THREADS] |= 1 << thread;
        this.#signsOfLife++;
      });
    for (yield; isAwaited || loop.isAlive; yield) {
      if (this.#thrown !== undefined || scheduled.isUnwinding) return;
      const haveAllReturned =
        header[RETURNED_THREADS] === 2 ** memory.layout.threads.length - 1;
      if (haveAllReturned && ++lateTasks > MAX_LATE_TASKS) return;
      loop.runNextTask(isAwaited);
    }
  }

  /** Reports it if something that the explorer does not model can still run code of the thread. */
  *#listen(): Turns {
    const { scheduler, tracer } = this.#parts;
    const platform = new ListeningPlatform();
    const before = this.#signsOfLife;
    usePlatform(platform);
    const end = native.now() + LISTEN_MS;
    let awaited = listensToParent() && PARENT;
    for (let isLast = false; !awaited && !isLast;) {
      isLast = native.now() >= end;
      yield;
      awaited = (platform.calls > 0 || this.#signsOfLife !== before) && UNKNOWN;
    }
    const message = `${tracer.name} awaits ${awaited}`;
    if (awaited) scheduler.report({ kind: "inconclusive", message });
  }

  /** Returns the worker that runs next. */
  #finish(): number {
    const { thread, scheduler, scheduled, tracer } = this.#parts;
    scheduler.setStatus(thread, FINISHED);
    if (scheduled.isUnwinding) return CONTROLLER;
    if (this.#thrown !== undefined) {
      const { error } = this.#thrown;
      tracer.throws(error);
      const message = `${tracer.name} threw ${describeError(error)}`;
      scheduler.report({ kind: "assertion", message });
      return CONTROLLER;
    }
    tracer.event("ends");
    scheduler.finish(thread);
    return scheduler.next(thread);
  }
}

/** The thread that this worker ran last. What it has left behind may throw at any later time. */
let runner: ThreadRunner | undefined;

export function runThread(
  control: ControlBlock,
  memory: CaseMemory,
  definition: Case,
  thread: number,
): Promise<void> {
  if (runner === undefined) {
    process.on("unhandledRejection", (error) => runner!.onError(error));
    process.on("uncaughtException", (error) => runner!.onError(error));
  }
  runner = new ThreadRunner(definition, partsOf(control, memory, thread));
  const turns = runner.runSchedules();
  return new Promise((resolve, reject) => {
    native.setImmediate(function turn() {
      try {
        if (turns.next().done) resolve();
        else native.setImmediate(turn);
      } catch (error) {
        reject(error);
      }
    });
  });
}
