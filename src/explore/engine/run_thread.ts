/** Runs one thread of a case, once for each schedule, until the controller commands `EXIT`. */
import process from "node:process";
import { setImmediate } from "node:timers";
import { awaitTurn, switchTo } from "./context_switch.ts";
import {
  COMMAND,
  type ControlBlock,
  CONTROLLER,
  EXIT,
  MEMORY_HASH,
} from "./control_block.ts";
import type { Case, Thread } from "../case.ts";
import type { CaseMemory } from "./case_memory.ts";
import { describeCall, describeError } from "./describe.ts";
import { mixLow } from "./hash.ts";
import { usePlatform } from "./intercept.ts";
import { CallRecorder } from "./call_recorder.ts";
import { FINISHED, Scheduler } from "./scheduler.ts";
import { ThreadPlatform } from "./thread_platform.ts";
import { StepTracer } from "./step_tracer.ts";
import { ScheduledThread, UNWINDING } from "./scheduled_thread.ts";

const FINISH_EVENT = -3;

export async function runThread(
  control: ControlBlock,
  memory: CaseMemory,
  definition: Case,
  thread: number,
): Promise<void> {
  const names = Object.keys(definition.threads);
  const name = names[thread];
  const scheduler = new Scheduler(control, names);
  const tracer = new StepTracer(control, memory, name);
  const scheduled = new ScheduledThread(control, scheduler, tracer, thread);
  const recorder = new CallRecorder(control, name, {
    began: () => scheduler.stateHash.beginCall(thread),
    ended(call) {
      if (scheduled.isUnwinding) throw UNWINDING;
      scheduler.stateHash.endCall(thread, call.output);
      scheduled.madeProgress();
      if (tracer.isOn) tracer.event(describeCall(call));
    },
  });
  let thrown: { error: unknown } | undefined;
  const onError = (error: unknown) => {
    if (error !== UNWINDING) thrown ??= { error };
  };

  const parts = {
    thread,
    control,
    memory,
    scheduler,
    scheduled,
    tracer,
    recorder,
  };
  const platform = new ThreadPlatform({ ...parts, onError });
  const self: Thread = {
    name,
    record: (call, input, fn) => recorder.record(call, input, fn),
    uninterrupted: (fn) => scheduled.uninterrupted(fn),
  };

  /** Each iteration drains the thread's microtasks before the thread may sleep. */
  async function runUntilSettled(promise: Promise<unknown>): Promise<void> {
    let settled = false;
    promise.catch(onError).then(() => settled = true);
    while (true) {
      await new Promise((resolve) => setImmediate(resolve));
      if (settled || thrown !== undefined || scheduled.isUnwinding) return;
      platform.sleepUntilNextTask();
    }
  }

  /** Returns the worker that runs next. */
  function finish(): number {
    scheduler.setStatus(thread, FINISHED);
    if (scheduled.isUnwinding) return CONTROLLER;
    if (thrown !== undefined) {
      tracer.throws(thrown.error);
      const message = `${name} threw ${describeError(thrown.error)}`;
      scheduler.report({ kind: "assertion", message });
      return CONTROLLER;
    }
    tracer.event("ends");
    scheduler.stateHash.note(thread, FINISH_EVENT);
    // Its last plain writes may be what another thread spins on.
    control.header[MEMORY_HASH] ^= mixLow(thread, FINISH_EVENT);
    return scheduler.next(thread);
  }

  process.on("unhandledRejection", onError);
  for (awaitTurn(control, thread); control.header[COMMAND] !== EXIT;) {
    thrown = undefined;
    platform.reset();
    scheduled.start();
    usePlatform(platform);
    try {
      const result = definition.threads[name](memory.shared(), self);
      // Even a synchronous thread may have queued a microtask, which is part of it.
      await (result instanceof Promise ? runUntilSettled(result) : undefined);
    } catch (error) {
      onError(error);
    }
    usePlatform(undefined);
    switchTo(control, finish());
    awaitTurn(control, thread);
  }
  process.off("unhandledRejection", onError);
}
