import { layOutQueue } from "../../queue/options.ts";
import { checkOptions } from "../../memory/checks.ts";
import { Deadline } from "../../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../../wait/deadline.ts";
import { Region } from "../../memory/region.ts";
import { iterate, iterateAsync } from "../../ring/iterators.ts";
import { QueueCore } from "../../queue/core.ts";
import { createQueueRegion } from "../../queue/create.ts";
import { Channel } from "./channel.ts";
import type { MutatorCore } from "../mutator_core.ts";
import { PAGE_SHIFT, QUEUE } from "../geometry.ts";
import {
  measureRingObject,
  type RingHandle,
  RingObject,
} from "./ring_object.ts";
import type { Root } from "../roots/root_table.ts";
import { showAs } from "../../runtime/inspect.ts";
import { summarizeQueue } from "../../queue/summary.ts";

/** Options of {@linkcode Mutator.createQueue}. */
export interface RefQueueOptions {
  /** How many references it holds, exactly. Each takes 8 bytes of the heap. */
  capacity: number;
}

/** Plain data that names a queue of references. */
export type RefQueueHandle = RingHandle<"RefQueue">;

/**
 * A {@linkcode Queue} of references, which keeps alive what it holds. It lies in the heap, and is
 * freed once it is empty and no thread has it attached.
 *
 * The calls that may wait are safepoints, and so is a `try` call that fails; the reference being
 * pushed stays valid. A thread that waits here never delays a collection.
 */
export class RefQueue implements Disposable {
  /** Give this to {@linkcode Mutator.attachQueue} in another thread. */
  readonly handle: RefQueueHandle;
  /** How many references the queue holds when it is full. */
  readonly capacity: number;
  readonly #queue: QueueCore<"int32">;
  readonly #channel: Channel;

  static {
    showAs(this, "RefQueue", (queue) => summarizeQueue(queue.#queue));
  }

  /** @ignore */
  constructor(core: MutatorCore, ringObject: RingObject) {
    const root = core.table.add(ringObject.granule);
    const region = Region.attach("Queue", ringObject.inner("Queue"));
    const queue = this.#queue = new QueueCore<"int32">(
      region,
      ringObject.notesIn(core.claimNotes),
    );
    this.#channel = new Channel(core, ringObject, root, () => queue.dispose());
    this.handle = Object.freeze(ringObject.handle("RefQueue"));
    this.capacity = queue.ring.capacity;
  }

  /** How many references are queued: exact while no other thread pushes or pops. */
  get size(): number {
    return this.#attached("read size").size;
  }

  /** Whether {@linkcode RefQueue.close} has been called, in any thread. */
  get closed(): boolean {
    return this.#attached("read closed").closed;
  }

  /** Whether the queue is closed and every reference has been popped. */
  get done(): boolean {
    return this.#attached("read done").done;
  }

  /** The reason that was given to {@linkcode RefQueue.fail}, in any thread. */
  get failure(): Error | undefined {
    return this.#attached("read failure").failure.error;
  }

  /** Adds `ref`, unless the queue is full or a collection is under way. */
  tryPush(ref: number): boolean {
    return this.#channel.trySend("tryPush", this.#queue, ref);
  }

  /** Adds `ref`, waiting for room. Throws `ClosedError` if the queue is closed. */
  push(ref: number, options?: WaitOptions): void {
    this.#channel.send("push", this.#queue, ref, options);
  }

  /** Like {@linkcode RefQueue.push}, without blocking. `ref` survives an `await` of this very call. */
  pushAsync(ref: number, options?: AsyncWaitOptions): Promise<void> {
    return this.#channel.sendAsync("pushAsync", this.#queue, ref, options);
  }

  /** Removes the oldest reference, unless the queue is empty or a collection is under way. */
  tryPop(): number | undefined {
    return this.#channel.tryReceive("tryPop", this.#queue);
  }

  /** Removes the oldest reference, waiting for one. Returns undefined once the queue is done. */
  pop(options?: WaitOptions): number | undefined {
    return this.#channel.receive("pop", this.#queue, options);
  }

  /** Like {@linkcode RefQueue.pop}, without blocking. The caller releases the root. */
  popAsync(options?: AsyncWaitOptions): Promise<Root | undefined> {
    return this.#channel.receiveAsync("popAsync", this.#queue, options);
  }

  /** Pops until the queue is done. */
  [Symbol.iterator](): IterableIterator<number> {
    return iterate(() => this.pop());
  }

  /** Pops until the queue is done, without blocking. The caller releases each root. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Root> {
    return iterateAsync((options) => this.popAsync(options));
  }

  /** Refuses further pushes, in all threads, and wakes both sides. What was pushed is still popped. */
  close(): void {
    this.#queue.close();
  }

  /** Closes the queue as incomplete, like {@linkcode Queue.fail}. */
  fail(reason?: unknown): void {
    this.#queue.fail(reason, true);
  }

  /** Gives up this attachment, as closing its mutator does. The queue stays open. */
  [Symbol.dispose](): void {
    this.#channel.close();
  }

  #attached(action: string): QueueCore<"int32"> {
    this.#queue.checkAttached(action);
    return this.#queue;
  }
}

export function createQueue(
  core: MutatorCore,
  options: RefQueueOptions,
): RefQueue {
  checkOptions("create the Queue", options, ["capacity"]);
  const shape = { capacity: options.capacity, type: "int32" } as const;
  const { byteCount, failureLines } = measureRingObject((lines) =>
    layOutQueue(shape, lines).byteLength
  );
  const request = core.allocRequest("createQueue", 0, byteCount);
  const page = core.allocate(request, Deadline.NEVER) >> PAGE_SHIFT;
  const ringObject = new RingObject(core.space, page);
  const { buffer, byteOffset } = ringObject.inner("Queue");
  createQueueRegion({ ...shape, buffer, byteOffset }, failureLines);
  ringObject.init(QUEUE);
  return new RefQueue(core, ringObject);
}

export function attachQueue(
  core: MutatorCore,
  handle: RefQueueHandle,
): RefQueue {
  core.safepointState.enter("attachQueue");
  return new RefQueue(
    core,
    RingObject.open(core.space, QUEUE, "RefQueue", handle),
  );
}
