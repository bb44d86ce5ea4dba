import { GateAttachment } from "../gc/attachment.ts";
import type { SweeperOptions } from "../marker/pool_options.ts";
import { startPool, type SweeperPool } from "../marker/pool.ts";
import { checkId } from "../memory/thread_table.ts";
import { type Handle, Region } from "../memory/region.ts";
import { MutatorCore } from "./mutator_core.ts";
import { Mutator } from "./mutator.ts";
import type { HeapOptions, MutatorOptions } from "./options.ts";
import { mutatorSettings } from "./options.ts";
import { requireStack } from "../memory/stack.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { threadLocal } from "../runtime/this_thread.ts";
import { type Opened, openPrimitive } from "../threads/open_primitives.ts";
import { Deadline } from "../wait/deadline.ts";
import { OpenHeap } from "./open_heap.ts";
import { Space } from "./space.ts";
import { type HeapStats, readStats } from "./stats.ts";
import { showAs } from "../runtime/inspect.ts";

/** Plain data that names a heap. */
export type HeapHandle = Handle<"Heap">;

/** This thread's open mutators, by the identity of their heap. */
export const openMutators: Map<
  string,
  { mutator: Mutator; core: MutatorCore }
> = threadLocal("mutators", () => new Map());

function openHeap(region: Region<"Heap">): Opened<OpenHeap> {
  return openPrimitive(region, (own) => new OpenHeap(own));
}

/**
 * A garbage-collected heap in shared memory, so that threads can share objects without copying
 * them. Each thread uses it through its {@linkcode Mutator}.
 *
 * Allocation takes no lock, objects never move, and most collections look only at young objects. A
 * collection stops every mutator. So a thread that reaches no safepoint holds up all others, until
 * it reaches one, ends, or is killed while {@link watch watched}. If a sweeper stalls or fails, the
 * collecting thread marks alone.
 *
 * ```ts
 * import { Heap } from "@quiesce/quiesce";
 *
 * const mutator = Heap.create({ maxBytes: 2 ** 24 }).mutator();
 * const pair = mutator.pushRoot(mutator.alloc(2, 0));
 * mutator.setRef(pair, 0, mutator.allocString("kept"));
 * mutator.allocString("garbage");
 * console.log(mutator.collect().liveObjects); // 2
 * mutator.close();
 * ```
 */
export class Heap implements Disposable {
  /** Give this to {@linkcode Heap.attach} in another thread. */
  readonly handle: HeapHandle;
  /** The room for objects: the option, rounded down to whole pages. */
  readonly maxBytes: number;
  readonly #space: Space;
  readonly #open: Opened<OpenHeap>;
  /** The last mutator that was opened through this attachment. */
  #opened: Mutator | undefined;
  #isDisposed = false;

  static {
    showAs(this, "Heap", (heap) => {
      const { maxBytes } = heap;
      if (heap.#isDisposed) return { maxBytes, state: "disposed" };
      const { collections, liveObjects, liveBytes } = heap.stats;
      return { maxBytes, state: "open", collections, liveObjects, liveBytes };
    });
  }

  private constructor(space: Space) {
    this.handle = space.region.handle;
    this.maxBytes = space.maxBytes;
    this.#space = space;
    this.#open = openHeap(space.region);
  }

  /** The bytes that a heap with these options takes in a buffer, metadata included. */
  static byteLength(options: HeapOptions): number {
    return Space.byteLength(options);
  }

  /** Makes an empty heap. */
  static create(options: HeapOptions): Heap {
    return new Heap(Space.create(options));
  }

  /** Opens a heap that another thread made. */
  static attach(handle: HeapHandle): Heap {
    return new Heap(new Space(Region.attach("Heap", handle)));
  }

  /** The statistics of the last collection, whichever thread made it. This never waits. */
  get stats(): HeapStats {
    return readStats(this.#space.stats);
  }

  /** This thread's mutator: the same one, through any attachment, until it is closed. */
  mutator(options: MutatorOptions = {}): Mutator {
    const settings = mutatorSettings(options);
    const { identity } = this.#space.region;
    const open = openMutators.get(identity);
    if (open !== undefined) {
      for (const name of ["autoPark", "onCollect"] as const) {
        const given = options[name];
        if (given === undefined || given === open.core.settings[name]) continue;
        throw new Error(
          `Cannot open the Mutator: this thread has one open already, with another ${name}`,
        );
      }
      return open.mutator;
    }
    requireStack();
    const core = new MutatorCore(this.#space, settings);
    const mutator = this.#opened = new Mutator(core);
    openMutators.set(identity, { mutator, core });
    core.owned.add(() => openMutators.delete(identity));
    core.owned.add(openHeap(this.#space.region).close);
    return mutator;
  }

  /**
   * Starts the threads that help to mark, whichever thread collects. They sleep between collections,
   * and keep the process alive until the pool is closed. A heap has one pool at a time.
   */
  startSweepers(options: SweeperOptions = {}): Promise<SweeperPool> {
    const space = this.#space;
    return startPool(
      space.poolState,
      space.model(),
      options,
      async (open, wait) => {
        const method = "startSweepers";
        const attachment = new GateAttachment(space.lockRegion());
        try {
          await attachment.awaitSteps(
            attachment.runInsideSteps(method, open),
            Deadline.ofAsync(method, wait),
          );
        } finally {
          attachment.dispose();
        }
      },
    );
  }

  /**
   * Releases the thread lock and the roots of the mutator `id`, and cancels any collection that it
   * was making. It also releases the roots that an ended thread has left. That thread must never
   * use the heap again. Returns false if no mutator has that id.
   */
  evict(id: number): boolean {
    const space = this.#space;
    if (checkId(id) === openMutators.get(space.region.identity)?.mutator.id) {
      throw new Error(`Cannot evict: id ${id} is this thread's own; close it`);
    }
    stopIfTerminated();
    requireStack();
    return this.#open.primitive.evict(id);
  }

  /** Closes the mutator that was opened through this attachment, if any. The heap lives on. */
  [Symbol.dispose](): void {
    this.#opened?.close();
    this.#open.close();
    this.#isDisposed = true;
  }
}
