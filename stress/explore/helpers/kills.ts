/** What the cases with kills have in common. Each has a thread called `victim`, and one that watches it. */
import { type Watch, watch } from "../../../mod.ts";
import type { Thread, ThreadWorker } from "../../../src/explore/case.ts";
import type { Bounds } from "../catalog_entry.ts";

export const VICTIM = "victim";

/** A kill at each step of the victim multiplies the schedules as a second preemption would. */
export const ONE_PREEMPTION: Bounds = { preemptions: 1 };

function exitOf(thread: Thread, name: string): Promise<unknown> {
  return new Promise((resolve) => thread.worker(name).once("exit", resolve));
}

/** After the exit, `terminate` only gives the recovery's promise, which a kill in the recovery rejects. */
function recoveryOf(
  thread: Thread,
  name: string,
  watched: Watch,
): Promise<unknown> {
  return exitOf(thread, name).then(() => watched.terminate());
}

/** Watches the thread `name`, and resolves once what `thread` has open is recovered from its end. */
export type Recovery = (thread: Thread, name?: string) => Promise<unknown>;

/** Other threads may run between any two steps of the recovery. */
export function recoverInSteps(
  thread: Thread,
  name = VICTIM,
): Promise<unknown> {
  const watched = thread.uninterrupted(() => watch(thread.worker(name)));
  return recoveryOf(thread, name, watched);
}

/** The recovery is one step, for the cases that are about where the other threads stand when it comes. */
export function recoverAtOnce(thread: Thread, name = VICTIM): Promise<unknown> {
  const worker = thread.worker(name);
  const on = (event: string | symbol, listener: (code: number) => void) =>
    worker.on(event, (code) => thread.uninterrupted(() => listener(code)));
  // `off` has nothing to do, since a thread exits only once.
  const standIn: ThreadWorker = Object.assign(Object.create(worker), {
    on,
    off() {},
  });
  return recoveryOf(thread, name, thread.uninterrupted(() => watch(standIn)));
}

/**
 * Starts the thread `body` only once the thread `name` has gone. The order in which threads attach decides
 * their places, so each one that is free to attach early multiplies the schedules.
 */
export function afterExit<Shared>(
  name: string,
  body: (shared: Shared, thread: Thread) => unknown,
): (shared: Shared, thread: Thread) => Promise<unknown> {
  return (shared, thread) =>
    exitOf(thread, name).then(() => body(shared, thread));
}
