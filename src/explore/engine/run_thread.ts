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
  MEMORY_HASH,
} from "./control_block.ts";
import { describeCall, describeError } from "./describe.ts";
import { mixLow } from "./hash.ts";
import { listensToParent } from "./intercept/output.ts";
import { native } from "./natives.ts";
import { usePlatform } from "./platform.ts";
import { createWatcher } from "./races/mod.ts";
import { ScheduledThread, UNWINDING } from "./scheduled_thread.ts";
import { FINISHED, Scheduler } from "./scheduler.ts";
import { StepTracer } from "./step_tracer.ts";
import type { ThreadParts } from "./thread_parts.ts";
import { ThreadPlatform } from "./thread_platform.ts";

const FINISH_EVENT = -3;
/** How long, in real time, a thread that seems to hang may take to show that it does not. */
const LISTEN_MS = 500;

type Turns = Generator<void, void, void>;

function partsOf(
  control: ControlBlock,
  memory: CaseMemory,
  names: readonly string[],
  thread: number,
): ThreadParts {
  const scheduler = new Scheduler(control, names);
  const tracer = new StepTracer(control, memory, names[thread]);
  const scheduled = new ScheduledThread(control, scheduler, tracer, thread);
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
  #thrown: { error: unknown } | undefined;
  /** Counts the signs that code of the case has run: its promise settled, or something threw. */
  #signs = 0;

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
    };
  }

  readonly onError = (error: unknown): void => {
    this.#signs++;
    if (error !== UNWINDING) this.#thrown ??= { error };
  };

  *runSchedules(): Turns {
    const { control, thread, scheduled, tracer } = this.#parts;
    for (awaitTurn(control, thread); control.header[COMMAND] !== EXIT;) {
      this.#thrown = undefined;
      this.#platform.reset();
      scheduled.start();
      const stopNoting = tracer.isOn &&
        noteLookups(() => !scheduled.isSpinning);
      usePlatform(this.#platform);
      yield* this.#runTasks();
      if (control.header[COMMAND] === LISTEN) yield* this.#listen();
      usePlatform(undefined);
      if (stopNoting) stopNoting();
      switchTo(control, this.#finish());
      awaitTurn(control, thread);
    }
  }

  /** Like a worker, the thread lives until its promise has settled and its timers have fired. */
  *#runTasks(): Turns {
    const { memory, scheduled } = this.#parts;
    const { loop } = this.#platform;
    let isAwaited = true;
    try {
      const shared = memory.shared(() => this.#case.setup());
      Promise.resolve(this.#case.threads[this.#self.name](shared, this.#self))
        .catch(this.onError).then(() => (isAwaited = false, this.#signs++));
      for (yield; isAwaited || loop.isAlive; yield) {
        if (this.#thrown !== undefined || scheduled.isUnwinding) return;
        loop.runNextTask(isAwaited);
      }
    } catch (error) {
      this.onError(error);
    }
  }

  /** Reports it if something that the explorer does not model can still wake the thread. */
  *#listen(): Turns {
    const { scheduler, tracer } = this.#parts;
    const giveUp = (awaited: string) =>
      scheduler.report({
        kind: "inconclusive",
        message: `${tracer.name} awaits ${awaited}`,
      });
    if (listensToParent()) {
      return giveUp(
        "a message from its parent, which the explorer does not model; return that data from setup",
      );
    }
    // What was unwound may have a promise yet to reject.
    yield;
    const signs = this.#signs;
    const end = native.now() + LISTEN_MS;
    while (this.#signs === signs && native.now() < end) yield;
    if (this.#signs === signs) return;
    giveUp(
      "something that the explorer does not model, such as I/O or import(); do that at the top of the module",
    );
  }

  /** Returns the worker that runs next. */
  #finish(): number {
    const { control, thread, scheduler, scheduled, tracer } = this.#parts;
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
    scheduler.stateHash.note(thread, FINISH_EVENT);
    // Its last plain writes may be what another thread spins on.
    control.header[MEMORY_HASH] ^= mixLow(thread, FINISH_EVENT);
    return scheduler.next(thread);
  }
}

export function runThread(
  control: ControlBlock,
  memory: CaseMemory,
  definition: Case,
  thread: number,
): Promise<void> {
  const names = Object.keys(definition.threads);
  const parts = partsOf(control, memory, names, thread);
  const runner = new ThreadRunner(definition, parts);
  const turns = runner.runSchedules();
  const events = ["unhandledRejection", "uncaughtException"];
  for (const event of events) process.on(event, runner.onError);
  return new Promise<void>((resolve, reject) => {
    native.setImmediate(function turn() {
      try {
        if (turns.next().done) resolve();
        else native.setImmediate(turn);
      } catch (error) {
        reject(error);
      }
    });
  }).finally(() => {
    for (const event of events) process.off(event, runner.onError);
  });
}
