/** Which thread this is, and the state that all copies of the library in it have in common. */
import { builtin } from "./builtin.ts";

/** Raise this with `LAYOUT_VERSION`, and with any change to what a `threadLocal` holds. */
const LOCALS = Symbol.for("quiesce.threadLocals.7");

/** Ids from here up are made up, for threads to which the runtime gives none. */
const FIRST_MADE_UP_ID = 2 ** 30;

const exploredThreadId: (() => number) | undefined = Reflect.get(
  globalThis,
  Symbol.for("quiesce.exploredThreadId"),
);

/** Whether the explorer runs this thread. Nothing may then depend on earlier schedules. */
export const IS_EXPLORED: boolean = exploredThreadId !== undefined;

/** Changes with each schedule of the explorer, which uses the same memory again. */
export function exploredSchedule(): number | undefined {
  return Reflect.get(globalThis, Symbol.for("quiesce.exploredSchedule"));
}

const runtimeId = builtin<{ threadId: number }>("node:worker_threads")
  ?.threadId;

/** Whether this thread can end while the program goes on. */
export const IS_WORKER: boolean = Boolean(runtimeId) ||
  "WorkerGlobalScope" in globalThis || "AudioWorkletGlobalScope" in globalThis;

/** This thread's one value under `name`, whichever copy of the library asks. */
export function threadLocal<T>(name: string, make: () => T): T {
  if (!(LOCALS in globalThis)) {
    Reflect.defineProperty(globalThis, LOCALS, { value: new Map() });
  }
  const locals: Map<string, T> = Reflect.get(globalThis, LOCALS);
  if (!locals.has(name)) locals.set(name, make());
  return locals.get(name)!;
}

/** An id for a worker that has none. It is random, since any thread may make one up. */
export function makeUpThreadId(): number {
  const [random] = globalThis.crypto?.getRandomValues(new Uint32Array(1)) ??
    [Math.random() * 2 ** 32];
  return FIRST_MADE_UP_ID + Math.floor(random) % (FIRST_MADE_UP_ID - 1);
}

const identity = threadLocal("identity", () => ({
  // A web Worker of Deno takes itself for the main thread.
  id: IS_WORKER ? runtimeId || makeUpThreadId() : 0,
  isInUse: false,
}));

/** The runtime's `threadId`, if it has one: 0 for the main thread. It is below 2^31 - 1. */
export function threadId(): number {
  identity.isInUse = true;
  return exploredThreadId?.() ?? identity.id;
}

/** Gives this thread the id `id`. False if it has used another already. */
export function takeThreadId(id: number): boolean {
  if (!identity.isInUse) identity.id = id;
  return identity.id === id;
}

/** Names a thread in a message. */
export function describeThread(id: number): string {
  if (id === 0) return "the main thread (threadId 0)";
  return id < FIRST_MADE_UP_ID
    ? `the worker with threadId ${id}`
    : `a worker with no threadId (called ${id} here)`;
}
