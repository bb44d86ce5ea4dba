/** The id of the running thread, which is the same in every run, unlike that of its worker. */
import { builtin } from "../../../runtime/builtin.ts";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { platform } from "../platform.ts";

/** The library looks for a function under this key, and so knows that it is being explored. */
const EXPLORED_THREAD_ID = Symbol.for("quiesce.exploredThreadId");

/** It forgets what this worker had open whenever the number under this key has changed. */
const EXPLORED_SCHEDULE = Symbol.for("quiesce.exploredSchedule");

let schedules = 0;

/** Tells the library that the memory of the last schedule is gone. */
export function beginSchedule(): void {
  Reflect.set(globalThis, EXPLORED_SCHEDULE, ++schedules);
}

/** `workerId` holds while modules load. A named import cannot change, so it keeps that id. */
export function interceptThreadId(workerId: number): void {
  const get = () => platform?.threadId ?? workerId;
  Reflect.set(globalThis, EXPLORED_THREAD_ID, get);
  replaceExports("node:worker_threads", { threadId: workerId });
  Reflect.defineProperty(builtin("node:worker_threads")!, "threadId", { get });
}
