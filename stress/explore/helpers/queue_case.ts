/** Turns scripts of queue calls into a case whose history must be linearizable as a queue. */
import { Queue, type QueueHandle } from "../../../mod.ts";
import type { AsyncWaitOptions, WaitOptions } from "../../../mod.ts";
import {
  CLAIMED,
  ERA,
  FINISHED,
  POPS,
  PUSHES,
  VERSION,
} from "../../../src/internal.ts";
import type { Case, Recorder, Thread } from "../../../src/explore/case.ts";
import { queueModel } from "../../../src/explore/models/queue.ts";
import { mapScripts, startBelow } from "./scripts.ts";
import { leavingSides, type Sides } from "./sides.ts";
import { mayBeClosed } from "./timeouts.ts";

const ERAS_PER_WRAP = 4;
const POSITIONS_PER_SLOT = 4;
const DAMAGED = 1;

/** Among the first values of a queue whose capacity is a power of two: a push that was abandoned. */
export const HOLE = Symbol("hole");

function wordsOf({ buffer, byteOffset }: QueueHandle): Int32Array {
  return new Int32Array(buffer, byteOffset);
}

/** A queue whose calls go into the history. */
export class RecordedQueue {
  readonly queue: Queue<"int32">;
  readonly #record: Recorder["record"];

  constructor(handle: QueueHandle<"int32">, { record }: Recorder) {
    this.queue = Queue.attach(handle);
    this.#record = record;
  }

  push(value: number, options?: WaitOptions): void {
    this.#record("push", value, () => this.queue.push(value, options));
  }

  pushAsync(value: number, options?: AsyncWaitOptions): Promise<void> {
    return this.#record(
      "push",
      value,
      () => this.queue.pushAsync(value, options),
    );
  }

  tryPush(value: number): boolean {
    return this.#record("tryPush", value, () => this.queue.tryPush(value));
  }

  tryPushMany(values: number[]): number {
    return this.#record(
      "tryPushMany",
      values,
      () => this.queue.tryPushMany(values),
    );
  }

  forcePush(value: number, options?: WaitOptions): number | undefined {
    return this.#record(
      "forcePush",
      value,
      () => this.queue.forcePush(value, options),
    );
  }

  forcePushAsync(value: number): Promise<number | undefined> {
    return this.#record(
      "forcePush",
      value,
      () => this.queue.forcePushAsync(value),
    );
  }

  tryForcePush(value: number): void {
    this.#record("tryForcePush", value, () => this.queue.tryForcePush(value));
  }

  pop(options?: WaitOptions): number | undefined {
    return this.#record("pop", undefined, () => this.queue.pop(options));
  }

  popAsync(options?: AsyncWaitOptions): Promise<number | undefined> {
    return this.#record("pop", undefined, () => this.queue.popAsync(options));
  }

  tryPop(): number | undefined {
    return this.#record("tryPop", undefined, () => this.queue.tryPop());
  }

  popMany(most: number): number[] {
    const into = new Int32Array(most);
    return this.#record(
      "popMany",
      undefined,
      () => [...into.subarray(0, this.queue.popMany(into))],
    );
  }

  /** Lists the values twice in one pause, with scheduling points between. They must be equal. */
  mark(options?: WaitOptions): number[] {
    const { queue } = this;
    const look = (): number[] => {
      const values: number[] = [];
      queue.mark((value) => void values.push(value));
      return values;
    };
    return this.#record("mark", undefined, () =>
      queue.acquireAsGc(() => {
        const [first, second] = [look(), look()];
        if (`${first}` === `${second}`) return first;
        throw new Error(`[${first}] became [${second}] during a pause`);
      }, options));
  }

  /** Leaves an empty queue, which nobody is in, as one value short of 2^32 positions would. */
  skipAlmostAWrap(): void {
    const words = wordsOf(this.queue.handle);
    for (const at of [PUSHES, POPS]) {
      Atomics.add(words, at + ERA, ERAS_PER_WRAP);
      Atomics.add(words, at + VERSION, 2 * ERAS_PER_WRAP);
      Atomics.sub(words, at + CLAIMED, POSITIONS_PER_SLOT);
      Atomics.sub(words, at + FINISHED, POSITIONS_PER_SLOT);
    }
  }

  /** Does what a thread does that has no stack left, when it had made no claim. */
  markDamaged(): void {
    Atomics.or(wordsOf(this.queue.handle), PUSHES + VERSION, DAMAGED);
  }

  close(): void {
    this.#record("close", undefined, () => this.queue.close());
  }
}

export interface QueueCaseOptions {
  readonly capacity: number;
  /** What is in the queue at the start. */
  readonly values?: readonly (number | typeof HOLE)[];
  readonly sides?: Sides;
  /** The counters cross this with the second push, counting those of `values`. */
  readonly wrapAt?: number;
  /** Places beside that of `setup`. By default, one for each thread. */
  readonly places?: number;
}

export type QueueScript = (queue: RecordedQueue, thread: Thread) => unknown;

/** Uses an attachment of its own, so that `setup` keeps no side. */
function fill(
  handle: QueueHandle<"int32">,
  { capacity, values = [], wrapAt }: QueueCaseOptions,
): void {
  const queue = Queue.attach(handle);
  for (let i = 1; wrapAt !== undefined && i < 2 * capacity; i++) {
    queue.push(-1);
    queue.pop();
  }
  for (const value of values) {
    if (value !== HOLE) queue.push(value);
    else {
      Atomics.add(wordsOf(handle), PUSHES + CLAIMED, POSITIONS_PER_SLOT);
      Atomics.or(wordsOf(handle), PUSHES + VERSION, DAMAGED);
      // A pause repairs.
      queue.mark(() => {});
    }
  }
  queue[Symbol.dispose]();
}

export function queueCase(
  options: QueueCaseOptions,
  scripts: Readonly<Record<string, QueueScript>>,
): Case<{ queue: QueueHandle<"int32"> }> {
  const { capacity, values = [], sides, wrapAt, places } = options;
  return {
    setup() {
      const { handle } = Queue.create({
        capacity,
        type: "int32",
        maxThreads: (places ?? Object.keys(scripts).length) + 1,
        ...sides,
        ...startBelow(wrapAt),
      });
      fill(handle, options);
      return { queue: handle };
    },
    threads: mapScripts(
      scripts,
      (script) => (shared, thread) =>
        leavingSides(sides, script)(
          thread.uninterrupted(() => new RecordedQueue(shared.queue, thread)),
          thread,
        ),
    ),
    // Emptying and filling it shows a lost value, a stuck cursor and a pause that never ended.
    check(shared, review) {
      const queue = new RecordedQueue(shared.queue, review);
      for (let i = 0; i <= capacity && queue.tryPop() !== undefined; i++);
      mayBeClosed(() => queue.tryPushMany(Array(capacity + 1).fill(-1)));
      queue.tryPop();
    },
    model: queueModel({
      capacity,
      values: values.filter((value) => value !== HOLE),
      lenient: true,
    }),
  };
}
