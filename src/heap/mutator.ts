import { checkCallback, checkSynchronous, refusal } from "../memory/checks.ts";
import { afterYield } from "../wait/event_loop.ts";
import { requireStack } from "../memory/stack.ts";
import {
  ASYNC_WAIT_OPTIONS,
  checkBlocking,
  Deadline,
  WAIT_OPTIONS,
} from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import { blockSteps, type Steps, trySteps } from "../wait/steps.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import * as termination from "../runtime/termination.ts";
import { ObjectAccess } from "./values/accessors.ts";
import type { Allocator } from "./allocator.ts";
import type { MutatorCore } from "./mutator_core.ts";
import type { Finalizer } from "./roots/finalizers.ts";
import { GRANULE_WORDS, PAGE_SHIFT } from "./geometry.ts";
import { SURELY_SMALL, WEAK, WEAK_TARGET } from "./geometry.ts";
import { type Fields, Layout } from "./values/layout.ts";
import { checkMarking, type CollectOptions, waitOptionsOf } from "./options.ts";
import type { SafepointState } from "./safepoint_state.ts";
import type { StopMode } from "./stop_the_world.ts";
import { attachReader, attachWriter, createArea } from "./channels/ref_area.ts";
import type {
  RefAreaEnds,
  RefAreaOptions,
  RefReader,
} from "./channels/ref_area.ts";
import type { RefReaderHandle, RefWriter } from "./channels/ref_area.ts";
import type { RefWriterHandle } from "./channels/ref_area.ts";
import {
  attachQueue,
  createQueue,
  type RefQueue,
} from "./channels/ref_queue.ts";
import type { RefQueueHandle, RefQueueOptions } from "./channels/ref_queue.ts";
import type { References } from "./references.ts";
import type { Root } from "./roots/root_table.ts";
import type { HeapStats } from "./stats.ts";
import { bytes, utf8 } from "./values/checks.ts";
import { StoredValue } from "./values/stored_value.ts";
import { allocValue } from "./values/value_body.ts";
import { copyValue } from "./values/value_copier.ts";
import type { View } from "./values/view_type.ts";
import { viewOf } from "./values/views.ts";
import { showAs } from "../runtime/inspect.ts";

// Local constants, for the reason that accessors.ts gives.
const { stopIfTerminated } = termination;

/**
 * One thread's access to a heap: it allocates, reads and writes objects, holds roots, and collects.
 *
 * A reference is a number, and 0 is null. One that is only in a variable stays valid until the
 * mutator's next *safepoint*: a call that allocates, collects or may wait, or an `await`. To last
 * longer, its object must be reachable from a root.
 *
 * A mutator takes the heap's thread lock at its first use. A collection waits until every other
 * mutator has stopped in such a call or has released that lock, and a plain `await` does neither.
 * So wrap other waits in {@linkcode Mutator.blocking} or {@linkcode Mutator.idle}, or use the
 * option `autoPark`, and call {@linkcode Mutator.safepoint} in long loops.
 */
export class Mutator extends ObjectAccess implements Disposable {
  /** Names this thread in timeouts and for {@linkcode Heap.evict}. */
  readonly id: number;
  readonly #core: MutatorCore;
  // The parts that the fast paths use, one load nearer.
  readonly #safepointState: SafepointState;
  readonly #references: References;
  readonly #allocator: Allocator;
  readonly #mayBump: boolean;

  static {
    showAs(this, "Mutator", ({ id, closed }) => ({
      id,
      state: closed ? "closed" : "open",
    }));
  }

  /** @ignore */
  constructor(core: MutatorCore) {
    super(core);
    this.#core = core;
    this.#safepointState = core.safepointState;
    this.#references = core.references;
    this.#allocator = core.allocator;
    this.#mayBump = !core.space.settings.collectOnAlloc;
    this.id = core.safepointState.id;
  }

  /** Whether {@linkcode Mutator.close} has been called. */
  get closed(): boolean {
    return this.#safepointState.closed;
  }

  /**
   * Makes an object of `refCount` null references and `byteCount` zero bytes, and returns its
   * reference. It collects if the heap is full, and throws `OutOfMemoryError` if even a full
   * collection is not enough.
   */
  alloc(refCount: number, byteCount: number, options?: WaitOptions): number {
    stopIfTerminated();
    const fast = this.fast;
    const cell = fast.nextCell;
    // An object of one granule. The numbers are those of geometry.ts, and of `Gate.seemsOpen`.
    if (
      typeof refCount === "number" && (refCount & 7) === refCount &&
      typeof byteCount === "number" && (byteCount & 31) === byteCount &&
      (refCount << 2) + byteCount <= 16 && options === undefined &&
      cell !== fast.cellsEnd && fast.uncheckedEnd !== 0 &&
      (fast.gateState[0] & 3) === 0
    ) {
      fast.nextCell = cell + 1 | 0;
      const { words } = fast;
      const at = cell * 6 | 0;
      words[at + 2 | 0] = words[at + 3 | 0] = 0;
      words[at + 4 | 0] = words[at + 5 | 0] = 0;
      words[at + 1 | 0] = byteCount;
      words[at] = refCount;
      return cell;
    }
    return this.allocAny(refCount, byteCount, options);
  }

  /** Like {@linkcode Mutator.alloc}, unless that takes a collection. Only a failure is a safepoint. */
  tryAlloc(refCount: number, byteCount: number): number | undefined {
    const core = this.#core;
    const request = core.allocRequest("tryAlloc", refCount, byteCount);
    if (core.safepointState.blocksCollection) {
      return void core.safepointState.park();
    }
    const granule = core.safepointState.tryEnter("tryAlloc")
      ? core.place(request)
      : 0;
    return granule === 0 ? undefined : core.references.newRef(granule);
  }

  /** Like {@linkcode Mutator.alloc}, without blocking. The caller releases the root. */
  async allocAsync(
    refCount: number,
    byteCount: number,
    options?: AsyncWaitOptions,
  ): Promise<Root> {
    const method = "allocAsync";
    const deadline = Deadline.ofAsync(method, options);
    const request = this.#core.allocRequest(method, refCount, byteCount);
    const steps = this.#core.allocateSteps(request, deadline);
    return await this.#awaitSteps(method, steps, deadline);
  }

  /** Makes an object with no references, whose bytes are a copy of `value`. */
  allocBytes(value: Uint8Array): number {
    const source = bytes("allocBytes", value);
    const ref = this.alloc(0, source.length);
    this.setBytes(ref, 0, source);
    return ref;
  }

  /** Makes an object with no references, whose bytes are `value` in UTF-8. */
  allocString(value: string): number {
    return this.allocBytes(utf8("allocString", value));
  }

  /**
   * Stores a copy of `value`, which is anything that the type `"value"` carries, at any depth. The
   * copy cannot be changed, so any number of threads may read it. Returns its reference.
   */
  allocValue(value: unknown): number {
    return this.scope(() => allocValue(this.#core, value));
  }

  /** A copy of what {@linkcode Mutator.allocValue} stored. `T` is not checked. */
  getValue<T = unknown>(ref: number): T {
    return copyValue(new StoredValue(this.#core, "getValue", ref)) as T;
  }

  /**
   * What {@linkcode Mutator.allocValue} stored, as a read-only object that reads the heap in place.
   * It does not keep `ref` alive, and throws once that has been collected. `T` is not checked.
   *
   * ```ts
   * import { Heap } from "@quiesce/quiesce";
   *
   * const mutator = Heap.create({ maxBytes: 2 ** 20 }).mutator();
   * const prices = { eur: new Map([["tea", 3.5]]) };
   * const root = mutator.root(mutator.allocValue(prices));
   * console.log(mutator.view<typeof prices>(root.ref).eur.get("tea")); // 3.5
   * ```
   */
  view<T = unknown>(ref: number): View<T> {
    return viewOf(new StoredValue(this.#core, "view", ref)) as View<T>;
  }

  /** The objects that have these `fields`, by name. */
  layout<const F extends Fields>(fields: F): Layout<F> {
    return new Layout(this, fields);
  }

  /** Keeps `ref`, which may be 0, alive until it is popped. Returns it. */
  pushRoot(ref: number): number {
    stopIfTerminated();
    if (!this.fast.tryPush(ref)) this.pushRootChecked(ref);
    return ref;
  }

  /** Removes the last root pushed, and returns its reference. */
  popRoot(): number {
    stopIfTerminated();
    const fast = this.fast;
    return fast.uncheckedEnd !== 0 && fast.stackTop !== fast.stackBottom
      ? fast.pop()
      : this.popRootChecked();
  }

  /** Runs `fn`, pops the roots that it leaves pushed, and returns its result. */
  scope<R>(fn: () => R): R {
    checkCallback("scope", fn);
    const { safepointState, stack } = this.#core;
    safepointState.checkUsable("scope");
    const { depth } = stack;
    try {
      return checkSynchronous("scope", fn());
    } finally {
      while (stack.depth > depth && !safepointState.closed) this.popRoot();
    }
  }

  /** Keeps `ref`, which may be 0, alive until the root is released. Roots go in any order. */
  root(ref: number): Root {
    const { table, references } = this.#core;
    return table.add(references.granuleOrNull("root", ref));
  }

  /**
   * Makes a weak cell: an object that refers to `ref` without keeping it alive. The cell itself is
   * stored, shared and collected like any other. `ref` survives this call.
   */
  allocWeak(ref: number): number {
    const method = "allocWeak";
    const core = this.#core;
    const target = core.references.granuleOf(method, ref);
    const request = { method, kind: WEAK, refCount: 0, byteCount: 0 };
    return this.scope(() => {
      core.stack.push(target);
      const cell = core.allocate(request, Deadline.NEVER);
      core.space.words[cell * GRANULE_WORDS + WEAK_TARGET] = target;
      return core.references.newRef(cell);
    });
  }

  /** The object of a weak cell, or 0 once that has been collected. */
  deref(cell: number): number {
    const { references, space } = this.#core;
    const granule = references.granuleOf("deref", cell);
    if (space.kinds[granule >> PAGE_SHIFT] !== WEAK) {
      const rule = "the reference must be to a cell that allocWeak made";
      throw new TypeError(refusal("call deref", rule, cell));
    }
    return references.refOf(space.words[granule * GRANULE_WORDS + WEAK_TARGET]);
  }

  /**
   * Runs `callback` once, in this thread, after `ref` has been collected: in `collect`, `safepoint`,
   * `runFinalizers` or `close`, or else in a microtask. If the mutator closes first, it never runs.
   */
  addFinalizer(ref: number, callback: () => void): Finalizer {
    checkCallback("addFinalizer", callback);
    const { finalizers, references } = this.#core;
    return finalizers.add(references.granuleOf("addFinalizer", ref), callback);
  }

  /** Runs this mutator's finalizers whose objects have been collected, and returns their number. */
  runFinalizers(): number {
    const { safepointState, finalizers } = this.#core;
    if (!safepointState.tryEnter("runFinalizers")) finalizers.notice();
    return finalizers.run();
  }

  /** Makes a queue of references, in the heap. It is a safepoint. */
  createQueue(options: RefQueueOptions): RefQueue {
    return createQueue(this.#core, options);
  }

  /** Opens a queue of references that another thread made. */
  attachQueue(handle: RefQueueHandle): RefQueue {
    return attachQueue(this.#core, handle);
  }

  /** Makes an Area of references, in the heap. It is a safepoint. */
  createArea(options: RefAreaOptions): RefAreaEnds {
    return createArea(this.#core, options);
  }

  /** Takes the end that {@linkcode RefWriter.share} made. */
  attachWriter(handle: RefWriterHandle): RefWriter {
    return attachWriter(this.#core, handle);
  }

  /** Takes the end that {@linkcode RefReader.share} made. */
  attachReader(handle: RefReaderHandle): RefReader {
    return attachReader(this.#core, handle);
  }

  /** Lets a collection run that is waiting for this thread, and runs the finalizers that are due. */
  safepoint(options?: WaitOptions): void {
    const deadline = deadlineOf("safepoint", options);
    this.#safepointState.safepoint("safepoint", deadline);
    this.#core.finalizers.run();
  }

  /** Runs `fn`, which must not use the mutator, while collections go on without this thread. */
  blocking<R>(fn: () => R): R {
    checkCallback("blocking", fn);
    const { safepointState, table } = this.#core;
    safepointState.checkUsable("blocking");
    table.flush();
    safepointState.parkAllTasks();
    return checkSynchronous(
      "blocking",
      safepointState.forbidUseIn("blocking", fn),
    );
  }

  /** Awaits `promise` while collections go on. Other tasks may use the mutator meanwhile. */
  async idle<R>(promise: PromiseLike<R>): Promise<R> {
    this.#safepointState.checkUsable("idle");
    if (typeof promise?.then !== "function") {
      throw new TypeError(refusal("call idle", "it takes a promise", promise));
    }
    return await this.#safepointState.parkDuring(async () =>
      afterYield(await promise)
    );
  }

  /**
   * Awaits the end of any collection, and runs `fn`, which is synchronous. This is how a thread
   * that may not block uses the heap.
   */
  async runAsync<R>(fn: () => R, options?: AsyncWaitOptions): Promise<R> {
    const method = "runAsync";
    checkCallback(method, fn);
    const deadline = Deadline.ofAsync(method, options);
    return await this.#awaitSteps(method, this.#runSteps(method, fn), deadline);
  }

  /** Like {@linkcode Mutator.collect}, unless that would mean waiting for another mutator. */
  tryCollect(options: CollectOptions = {}): HeapStats | undefined {
    waitOptionsOf("tryCollect", options, []);
    const steps = this.#collectSteps(
      "tryCollect",
      "at once",
      Deadline.NEVER,
      options,
    );
    const { safepointState } = this.#core;
    const outcome = safepointState.tryEnter("tryCollect")
      ? trySteps(steps)
      : undefined;
    if (outcome !== undefined) return this.#finalized(outcome.value);
    if (safepointState.blocksCollection) safepointState.park();
  }

  /**
   * Stops every mutator and frees all that no root reaches, young or old. Requests that meet share one collection.
   * After a timeout, nothing has been freed.
   */
  collect(options?: CollectOptions & WaitOptions): HeapStats {
    const waitOptions = waitOptionsOf("collect", options, WAIT_OPTIONS);
    checkBlocking("collect", waitOptions);
    const deadline = Deadline.of("collect", waitOptions);
    const mode = deadline.remainingMs < Infinity ? "parked" : "inside";
    const steps = this.#collectSteps("collect", mode, deadline, options);
    this.#safepointState.enter("collect", deadline);
    return this.#finalized(blockSteps(steps, deadline));
  }

  /**
   * Like {@linkcode Mutator.collect}, but it awaits the others. Marking is synchronous: `timeoutMs`
   * limits its wait for a stalled sweeper, but a `signal` cannot end it.
   */
  async collectAsync(
    options?: CollectOptions & AsyncWaitOptions,
  ): Promise<HeapStats> {
    const method = "collectAsync";
    const waitOptions = waitOptionsOf(method, options, ASYNC_WAIT_OPTIONS);
    const deadline = Deadline.ofAsync(method, waitOptions);
    const steps = this.#collectSteps(method, "parked", deadline, options);
    return this.#finalized(await this.#awaitSteps(method, steps, deadline));
  }

  /**
   * Gives up this thread's roots, queues and Area ends, and fails its pending calls. Its objects
   * live on while others can reach them. It never waits, unless a finalizer that is due uses the
   * heap during a collection. A second call does nothing.
   */
  close(): void {
    if (this.closed) return;
    this.#safepointState.checkUsable("close");
    requireStack();
    try {
      this.runFinalizers();
    } finally {
      if (!this.closed) this.#core.close();
    }
  }

  /** The same as {@linkcode Mutator.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** What `pushRoot` leaves of its work. */
  private pushRootChecked(ref: number): void {
    this.#core.stack.push(this.#references.granuleOrNull("pushRoot", ref));
  }

  /** What `popRoot` leaves of its work. */
  private popRootChecked(): number {
    this.#safepointState.enter("popRoot");
    return this.#references.refOf(this.#core.stack.pop());
  }

  /** What `alloc` leaves of its work. */
  private allocAny(
    refCount: number,
    byteCount: number,
    options: WaitOptions | undefined,
  ): number {
    const isPlain = isSmall(refCount) && isSmall(byteCount) &&
      options === undefined;
    const granule = isPlain && this.#mayBump && this.#safepointState.mayProceed
      ? this.#allocator.bumpSmall(refCount, byteCount)
      : 0;
    return this.#references.newRef(
      granule !== 0 ? granule : this.#allocate(refCount, byteCount, options),
    );
  }

  #allocate(
    refCount: number,
    byteCount: number,
    options: WaitOptions | undefined,
  ): number {
    const request = this.#core.allocRequest("alloc", refCount, byteCount);
    return this.#core.allocate(request, deadlineOf("alloc", options));
  }

  #collectSteps(
    method: string,
    mode: StopMode,
    deadline: Deadline,
    options: CollectOptions | undefined,
  ): Steps<HeapStats> {
    const marking = options?.marking;
    if (marking !== undefined) checkMarking(`call ${method}`, marking);
    const wish = { mayBeYoung: false, marking };
    return this.#core.collectSteps(method, mode, deadline, wish);
  }

  *#runSteps<R>(method: string, fn: () => R): Steps<R> {
    yield* this.#safepointState.enterSteps(method);
    return checkSynchronous(method, fn());
  }

  #awaitSteps<R>(
    method: string,
    steps: Steps<R>,
    deadline: Deadline,
  ): Promise<R> {
    const { safepointState, space } = this.#core;
    return safepointState.awaitSteps(
      method,
      space.region.identity,
      steps,
      deadline,
    );
  }

  #finalized(stats: HeapStats): HeapStats {
    this.#core.finalizers.run();
    return stats;
  }
}

const SMALL_BITS = SURELY_SMALL - 1;
const isSmall = (count: number): boolean =>
  typeof count === "number" && (count & SMALL_BITS) === count;

/** For a call that does what it can on a thread that may not block, where it never waits. */
function deadlineOf(
  method: string,
  options: WaitOptions | undefined,
): Deadline {
  if (options === undefined || !MAY_BLOCK) return Deadline.NEVER;
  checkBlocking(method, options);
  return Deadline.of(method, options);
}
