/**
 * Replaces the parts of this worker's runtime that the explorer models. That must happen before a
 * case is loaded, since a module may keep its own references.
 */
import { syncExports } from "../../../runtime/module_hooks.ts";
import { watchPlainAccesses } from "../races/mod.ts";
import { interceptAtomics } from "./atomics.ts";
import { interceptClocks } from "./clocks.ts";
import { interceptOutput } from "./output.ts";
import { interceptThreadId } from "./thread_id.ts";
import { interceptTimerPromises } from "./timer_promises.ts";
import { interceptTimers } from "./timers.ts";
import { interceptUnmodelled } from "./unmodelled.ts";

let isInstalled = false;
let isThreadWorker = false;

/** Whether this is one of the explorer's workers. */
export function isIntercepting(): boolean {
  return isInstalled;
}

/** For every worker, once it has its own link to its parent. */
export function intercept(): void {
  isInstalled = true;
  interceptAtomics();
  interceptClocks();
  interceptTimers();
  interceptTimerPromises();
  interceptOutput();
  interceptThreadId(0);
  syncExports();
}

/** For a worker that is to run the thread number `thread` of cases, all with the same `races`. */
export function interceptForThreads(thread: number, races: boolean): void {
  if (isThreadWorker) return;
  isThreadWorker = true;
  interceptThreadId(thread + 1);
  interceptUnmodelled();
  if (races) watchPlainAccesses();
  syncExports();
}
