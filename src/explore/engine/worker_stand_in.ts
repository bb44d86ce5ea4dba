/** What `thread.worker(name)` returns: one thread's view of another, for one schedule. */
import type { ThreadWorker } from "../case.ts";
import { describeValue } from "./describe.ts";
import type { ThreadParts } from "./thread_parts.ts";
import type { ThreadPlatform } from "./thread_platform.ts";
import { exitOf } from "./waiters.ts";

/** Tells the library that no code of the thread runs after its exit event, on any runtime. */
const STOPS_AT_ONCE = Symbol.for("quiesce.stopsAtOnce");

type Listener = (code: number) => void;

export class WorkerStandIn implements ThreadWorker {
  readonly threadId: number;
  readonly [STOPS_AT_ONCE] = true;
  readonly #parts: ThreadParts;
  readonly #platform: ThreadPlatform;
  readonly #target: number;
  readonly #name: string;
  readonly #listeners: Listener[] = [];
  /** The wait for the exit, while there are listeners. */
  #waiter: number | undefined;

  constructor(parts: ThreadParts, platform: ThreadPlatform, target: number) {
    this.threadId = target + 1;
    this.#parts = parts;
    this.#platform = platform;
    this.#target = target;
    this.#name = parts.memory.layout.threads[target];
  }

  on(event: string | symbol, listener: Listener): this {
    if (typeof listener !== "function") {
      throw new TypeError(
        `Cannot listen to ${this.#name}: the listener must be a function, received ${
          describeValue(listener)
        }`,
      );
    }
    if (event !== "exit") return this;
    this.#waiter ??= this.#awaitExit();
    this.#listeners.push(listener);
    return this;
  }

  once(event: string | symbol, listener: Listener): this {
    return this.on(event, listener);
  }

  off(event: string | symbol, listener: Listener): this {
    const index = event === "exit" ? this.#listeners.lastIndexOf(listener) : -1;
    if (index < 0) return this;
    this.#listeners.splice(index, 1);
    if (this.#listeners.length > 0) return this;
    this.#platform.loop.cancelWait(this.#waiter!);
    this.#waiter = undefined;
    return this;
  }

  removeListener(event: string | symbol, listener: Listener): this {
    return this.off(event, listener);
  }

  terminate(): Promise<number> {
    const { recorder, scheduled, scheduler, tracer } = this.#parts;
    scheduled.beforeStep(exitOf(this.#target));
    recorder.begin();
    if (tracer.isOn) tracer.output("terminates", this.#name);
    scheduler.terminate(this.#target);
    const { promise, resolve } = Promise.withResolvers<number>();
    this.on("exit", resolve);
    scheduled.allowKill();
    return promise;
  }

  postMessage(): void {
    throw new Error(
      `Cannot post to ${this.#name}: messages between the threads of a case are not modelled; return that data from setup`,
    );
  }

  #awaitExit(): number {
    const { scheduled, scheduler } = this.#parts;
    const waiter = scheduled.addWaiter(exitOf(this.#target), Infinity);
    this.#platform.loop.addWait(waiter, Infinity, () => this.#emitExit());
    if (scheduler.hasExited(this.#target)) scheduler.announceExit(this.#target);
    return waiter;
  }

  #emitExit(): void {
    const { scheduler, tracer } = this.#parts;
    const code = scheduler.wasKilled(this.#target) ? 1 : 0;
    this.#waiter = undefined;
    this.#platform.accesses?.learnOfExit(this.#target);
    tracer.event(`sees ${this.#name} exit`);
    for (const listener of this.#listeners.splice(0)) listener.call(this, code);
  }
}
