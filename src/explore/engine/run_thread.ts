/** Plays one thread of a case, schedule after schedule, until told to leave. */
import process from "node:process";
import { setImmediate } from "node:timers";
import { awaitBaton, passBaton } from "./context_switch.ts";
import {
  type Board,
  COMMAND,
  DIRECTOR,
  LEAVE,
  WORLD,
} from "./control_block.ts";
import type { Case, Thread } from "../case.ts";
import type { CaseMemory } from "./case_memory.ts";
import { describeCall, describeError } from "./describe.ts";
import { mixLow } from "./hash.ts";
import { usePlatform } from "./intercept.ts";
import { CallRecorder } from "./call_recorder.ts";
import { FINISHED, Scheduler } from "./scheduler.ts";
import { ThreadPlatform } from "./thread_platform.ts";
import { Tracer } from "./step_tracer.ts";
import { Turns, UNWINDING } from "./scheduled_thread.ts";

const FINISH_EVENT = -3;

export async function act(
  board: Board,
  memory: CaseMemory,
  definition: Case,
  thread: number,
): Promise<void> {
  const names = Object.keys(definition.threads);
  const name = names[thread];
  const scheduler = new Scheduler(board, names);
  const tracer = new Tracer(board, memory, name);
  const turns = new Turns(board, scheduler, tracer, thread);
  const recorder = new CallRecorder(board, name, {
    began: () => scheduler.causality.beginCall(thread),
    ended(call) {
      if (turns.isUnwinding) throw UNWINDING;
      scheduler.causality.endCall(thread, call.output);
      turns.madeProgress();
      if (tracer.isOn) tracer.event(describeCall(call));
    },
  });
  let thrown: { error: unknown } | undefined;
  const onError = (error: unknown) => {
    if (error !== UNWINDING) thrown ??= { error };
  };

  const parts = { thread, board, memory, scheduler, turns, tracer, recorder };
  const platform = new ThreadPlatform({ ...parts, onError });
  const self: Thread = {
    name,
    record: (call, input, fn) => recorder.record(call, input, fn),
    uninterrupted: (fn) => turns.uninterrupted(fn),
  };

  /** Each pass lets the thread's promise jobs run dry before it may sleep. */
  async function settle(promise: Promise<unknown>): Promise<void> {
    let settled = false;
    promise.catch(onError).then(() => settled = true);
    while (true) {
      await new Promise((resolve) => setImmediate(resolve));
      if (settled || thrown !== undefined || turns.isUnwinding) return;
      platform.idle();
    }
  }

  /** Returns the worker that runs next. */
  function finish(): number {
    scheduler.setStatus(thread, FINISHED);
    if (turns.isUnwinding) return DIRECTOR;
    if (thrown !== undefined) {
      tracer.throws(thrown.error);
      const message = `${name} threw ${describeError(thrown.error)}`;
      scheduler.report({ kind: "assertion", message });
      return DIRECTOR;
    }
    tracer.event("ends");
    scheduler.causality.note(thread, FINISH_EVENT);
    // Its last plain writes may be what another thread spins on.
    board.header[WORLD] ^= mixLow(thread, FINISH_EVENT);
    return scheduler.next(thread);
  }

  process.on("unhandledRejection", onError);
  for (awaitBaton(board, thread); board.header[COMMAND] !== LEAVE;) {
    thrown = undefined;
    platform.reset();
    turns.start();
    usePlatform(platform);
    try {
      const result = definition.threads[name](memory.shared(), self);
      // Even a synchronous thread may have queued a microtask, which is part of it.
      await (result instanceof Promise ? settle(result) : undefined);
    } catch (error) {
      onError(error);
    }
    usePlatform(undefined);
    passBaton(board, finish());
    awaitBaton(board, thread);
  }
  process.off("unhandledRejection", onError);
}
