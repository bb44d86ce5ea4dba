/**
 * A mutator's parts, and the two things that tie them together: allocating and collecting.
 *
 * A thread that collects because the heap is full makes its object before the others go on. One
 * that has only joined a collection tries again, and collects if it must. So a thread is out of
 * memory only if the heap was after a full collection, and never because others were quicker to the room that was freed.
 */
import { now } from "../runtime/clock.ts";
import { checkInteger } from "../memory/checks.ts";
import type { Deadline } from "../wait/deadline.ts";
import { threadIndexOf } from "../memory/thread_table.ts";
import { blockSteps, type Steps, trySteps } from "../wait/steps.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import type { ClaimNotes } from "../ring/claim_notes.ts";
import { Allocator } from "./allocator.ts";
import { type CollectionWish, Collector } from "./collector.ts";
import { OutOfMemoryError } from "./errors.ts";
import { TransitRoots } from "./roots/transit_roots.ts";
import { Finalizers } from "./roots/finalizers.ts";
import { HEADER_WORDS, kindFor, wordsFor } from "./geometry.ts";
import { FastState } from "./fast_state.ts";
import { requestFull } from "./generations.ts";
import type { MutatorSettings } from "./options.ts";
import { SafepointState } from "./safepoint_state.ts";
import { type StopMode, stopTheWorldSteps } from "./stop_the_world.ts";
import { References } from "./references.ts";
import { dropRoots, RootChunks } from "./roots/root_chunks.ts";
import { RootStack } from "./roots/root_stack.ts";
import { type RootSlot, RootTable } from "./roots/root_table.ts";
import type { Space } from "./space.ts";
import { type HeapStats, lastStats, readStats } from "./stats.ts";

/** An object to be made. */
export interface AllocRequest {
  readonly method: string;
  readonly kind: number;
  readonly refCount: number;
  readonly byteCount: number;
}

/** @internal */
export class MutatorCore {
  readonly space: Space;
  readonly settings: MutatorSettings;
  readonly fast: FastState;
  readonly safepointState: SafepointState;
  readonly references: References;
  readonly allocator: Allocator;
  /** Where this thread notes its claims on the heap's rings. */
  readonly claimNotes: ClaimNotes;
  readonly collector: Collector;
  readonly stack: RootStack;
  readonly table: RootTable;
  readonly transitRoots: TransitRoots;
  readonly finalizers: Finalizers;
  /** What closes with the mutator. */
  readonly owned: Set<() => void> = new Set();
  readonly #chunks: RootChunks;

  constructor(space: Space, settings: MutatorSettings) {
    this.space = space;
    this.settings = settings;
    const fast = this.fast = new FastState(space);
    this.safepointState = new SafepointState(
      space,
      fast,
      settings.autoPark,
      () => {
        this.#catchUp();
        this.transitRoots.onUnpark();
        this.table.flush();
      },
    );
    const { safepointState } = this;
    this.references = new References(space, fast, safepointState);
    this.allocator = new Allocator(
      space,
      fast,
      threadIndexOf(safepointState.id),
    );
    this.claimNotes = space.claimNotes(safepointState.id);
    this.collector = new Collector(space, this.claimNotes);
    const chunks = new RootChunks(space, this.allocator, safepointState.id);
    this.#chunks = chunks;
    this.stack = new RootStack(fast, chunks);
    this.table = new RootTable(
      space.words,
      chunks,
      safepointState,
      this.references,
    );
    this.transitRoots = new TransitRoots(this.table);
    this.finalizers = new Finalizers(this.table);
  }

  /** Validates the size of an object. */
  allocRequest(
    method: string,
    refCount: number,
    byteCount: number,
  ): AllocRequest {
    const action = `call ${method}`;
    checkInteger(action, "refCount", refCount, 0, Number.MAX_SAFE_INTEGER);
    checkInteger(action, "byteCount", byteCount, 0, Number.MAX_SAFE_INTEGER);
    const bytes = 4 * (HEADER_WORDS + refCount) + byteCount;
    if (bytes > this.space.maxBytes) {
      throw new OutOfMemoryError(
        `Cannot ${action}: it takes ${bytes} bytes, and the whole heap has ${this.space.maxBytes}`,
      );
    }
    const kind = kindFor(wordsFor(refCount, byteCount));
    return { method, kind, refCount, byteCount };
  }

  /** Makes an object if that takes no collection, and returns its granule or 0. Inside only. */
  place({ kind, refCount, byteCount }: AllocRequest): number {
    return this.allocator.place(kind, refCount, byteCount);
  }

  /** Makes an object, collecting if need be, and returns its granule. */
  allocate(request: AllocRequest, deadline: Deadline): number {
    const { method } = request;
    this.safepointState.safepoint(method, deadline);
    const granule = this.#placeUnlessDue(request);
    if (granule !== 0) return granule;
    if (deadline.remainingMs < Infinity) {
      return this.#allocateTimed(request, deadline);
    }
    let made = 0;
    const keep = (granule: number): void => void (made = granule);
    const mode = MAY_BLOCK ? "inside" : "at once";
    const steps = this.#makeRoomSteps(request, mode, deadline, keep);
    if (MAY_BLOCK) blockSteps(steps, deadline);
    else if (trySteps(steps) === undefined) {
      throw new Error(
        `Cannot call ${method}: the heap needs a collection, and this thread may not block to wait for the others; use allocAsync or collectAsync instead`,
      );
    }
    return made;
  }

  /** The async form of `allocate`. */
  *allocateSteps(request: AllocRequest, deadline: Deadline): Steps<RootSlot> {
    yield* this.safepointState.enterSteps(request.method);
    const root = this.table.add(0);
    const keep = (granule: number): void => {
      this.references.newRef(granule);
      root.hold(granule);
    };
    try {
      const granule = this.#placeUnlessDue(request);
      if (granule !== 0) keep(granule);
      else yield* this.#makeRoomSteps(request, "parked", deadline, keep);
      return root;
    } catch (error) {
      root.release();
      throw error;
    }
  }

  /** Collects, or joins a collection that has yet to begin. */
  *collectSteps(
    method: string,
    mode: StopMode,
    deadline: Deadline,
    wish: CollectionWish,
  ): Steps<HeapStats> {
    for (;;) {
      const stats = yield* this.#roundSteps(method, mode, deadline, wish);
      if (stats !== undefined) return stats;
      // Another thread's collection will do, unless a way of marking was asked for.
      if (wish.marking !== undefined) continue;
      const joined = this.safepointState.inside
        ? lastStats(this.space.stats)
        : readStats(this.space.stats);
      // An earlier collection may have taken the request for a full one.
      if (joined.kind === "young" && !wish.mayBeYoung) continue;
      // Taking the thread lock is what finds the finalizers that are due.
      this.safepointState.tryEnter(method);
      return joined;
    }
  }

  close(): void {
    for (const close of [...this.owned]) close();
    dropRoots(this.space, this.safepointState.id);
    this.safepointState.close();
  }

  #allocateTimed(request: AllocRequest, deadline: Deadline): number {
    const root = blockSteps(this.allocateSteps(request, deadline), deadline);
    try {
      this.safepointState.enter(request.method, deadline);
      return root.granule;
    } finally {
      root.release();
    }
  }

  #placeUnlessDue(request: AllocRequest): number {
    const due = this.space.settings.collectOnAlloc || this.#chunks.lacksSpare;
    return due ? 0 : this.place(request);
  }

  *#makeRoomSteps(
    request: AllocRequest,
    mode: StopMode,
    deadline: Deadline,
    keep: (granule: number) => void,
  ): Steps<void> {
    const { method } = request;
    let granule = 0;
    let hasReleased = false;
    // Only a full collection shows a missing root of an old object, or surely frees a page for roots.
    let mayBeYoung = !this.space.settings.collectOnAlloc &&
      !this.#chunks.lacksSpare;
    const place = (): void => {
      if (this.#chunks.lacksSpare) this.#chunks.claimSpare();
      granule = this.place(request);
      if (granule !== 0) keep(granule);
      if (hasReleased) this.#chunks.claimSpare();
    };
    while (granule === 0) {
      const stats = yield* this.#roundSteps(
        method,
        mode,
        deadline,
        { mayBeYoung },
        place,
      );
      if (stats === undefined) {
        yield* this.safepointState.enterSteps(method);
        const wasYoung = lastStats(this.space.stats).kind === "young";
        if (wasYoung && this.#chunks.lacksSpare) mayBeYoung = false;
        else place();
      } else if (stats.kind === "young") mayBeYoung = false;
      else if (granule === 0) {
        mayBeYoung = false;
        if (hasReleased || !this.#releaseBorrowedRoots()) {
          throw outOfMemory(request, stats);
        }
        hasReleased = true;
      }
    }
  }

  /** Gives up the empty chunks of roots that hold borrowed pages. True if there were any. */
  #releaseBorrowedRoots(): boolean {
    const stackHad = this.stack.releaseBorrowed();
    return this.#chunks.releaseBorrowed() || stackHad;
  }

  /** Returns the statistics if this thread collected, in which case it ran `then` before the rest. */
  *#roundSteps(
    method: string,
    mode: StopMode,
    deadline: Deadline,
    wish: CollectionWish,
    then?: () => void,
  ): Steps<HeapStats | undefined> {
    this.table.flush();
    const atOnce = mode === "at once";
    const collection = { ...wish, since: now(), deadline, atOnce };
    if (!wish.mayBeYoung && !atOnce) requestFull(this.space);
    let stats!: HeapStats;
    const collected = yield* stopTheWorldSteps(
      this.safepointState,
      method,
      mode,
      () => {
        stats = this.collector.collect(collection);
        this.#catchUp();
        then?.();
      },
    );
    if (!collected) return undefined;
    const { onCollect } = this.settings;
    if (onCollect) {
      this.safepointState.forbidUseIn("onCollect", () => onCollect(stats));
    }
    return stats;
  }

  #catchUp(): void {
    if (this.allocator.catchUp()) this.finalizers.notice();
  }
}

function outOfMemory(
  request: AllocRequest,
  stats: HeapStats,
): OutOfMemoryError {
  const bytes = 4 * wordsFor(request.refCount, request.byteCount);
  return new OutOfMemoryError(
    `Cannot call ${request.method}: the heap has no room for ${bytes} bytes, even after a collection; ${stats.liveBytes} bytes are live, and the ${stats.freeBytes} that are free lie in smaller pieces or in pages for other sizes`,
  );
}
