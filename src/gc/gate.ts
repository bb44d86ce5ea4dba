/**
 * A gate that lets many threads in, or one collector alone. The guard and the lock are built on it.
 *
 * | word         | written by            | meaning                                            |
 * | ------------ | --------------------- | -------------------------------------------------- |
 * | `state`      | requesters, `detach`  | the phase, the collector's index, the round number |
 * | `status` × n | its thread, collector | whether that thread is inside: the flags below     |
 *
 * A thread writes its status first and checks the gate second; a collector closes the gate first
 * and reads each status second. So at least one sees the other, and the thread backs out. (Checking
 * first, as the original guard does, lets both in.) The collector reads a status by setting
 * `WATCHED` in it, so a thread that finds its status blank knows that no collector has read it
 * since it last saw the gate open. That leaves one atomic to enter and one to leave, on a cache
 * line that nobody shares.
 *
 * Collectors exclude each other by the CAS that closes the gate. (With a mere flag, the first of
 * two to leave would let threads in on the second.)
 *
 * A thread that is turned away is deferred: it writes the round's number in its status. To any
 * later round it counts as inside, so it gets in before that round starts, however soon that
 * follows.
 */
import { declareHint } from "../memory/hints.ts";
import { CACHE_LINE_WORDS } from "../memory/region.ts";
import type { Handle, Region } from "../memory/region.ts";
import { requireStack } from "../memory/stack.ts";
import {
  isAvailable,
  MAX_THREADS,
  type Place,
} from "../memory/thread_table.ts";
import { threadIndexOf, ThreadTable } from "../memory/thread_table.ts";
import { threadId } from "../runtime/this_thread.ts";
import { EventCount } from "../wait/event_count.ts";
import { describeLeaving, describeRound, type GcPhase } from "./obstacles.ts";
import { warnIfStalled } from "../wait/stall_warning.ts";
import type { Steps } from "../wait/steps.ts";
import type { Condition } from "../wait/blocking_driver.ts";

const STATE = 1 * CACHE_LINE_WORDS;
const EVENTS = 2 * CACHE_LINE_WORDS;
export const THREADS = 3 * CACHE_LINE_WORDS;

// The state word, from the low bits up: phase, `RESCAN`, collector's index, round number.
export const INITIAL = 0;
export const ENTRY = 1;
export const OPERATION = 2;
export const FINISH = 3;
export const PHASE = 3;
/** In `ENTRY`: a thread that the collector may have counted out is inside again. */
const RESCAN = 4;
const COLLECTOR_UNIT = 8;
const ROUND_UNIT = MAX_THREADS * COLLECTOR_UNIT;
export const ROUND_NUMBER = -ROUND_UNIT;

// A status word: these flags, and while `DEFERRED` a round number in the same bits as above.
const INSIDE = 1;
/**
 * A collector has read this word: check the gate on entering, and wake the collector on leaving.
 */
const WATCHED = 2;
const DEFERRED = 4;
/** Has asked for a collection and not yet released its hold. */
const REQUESTING = 8;
/** Is deferred only for its own request, and will be inside again afterwards. */
const PENDING = 16;

/** The bits of a status that leaving keeps. */
const KEPT = REQUESTING | WATCHED;
/** The same for other modules: V8 loads an exported constant at each use, even in its own. */
export const STATUS = { KEPT, WATCHED } as const;

const PHASE_NAMES = ["initial", "entry", "operation", "finish"] as const;

/** The counters of a GC lock. They are read one after another, so they serve for diagnosis only. */
export interface GcLockState {
  /** `entry` while holders leave, `operation` while the collector runs, `finish` until all have released. */
  phase: GcPhase;
  /** Threads that hold the thread lock. */
  threadCount: number;
  /** Threads that have asked for this collection. */
  gcWaiting: number;
  /** Those of them that hold the thread lock. */
  gcPending: number;
}

/** The shared words of a gate, as seen by one thread. */
export class Gate {
  readonly handle: Handle;
  readonly id: number;
  readonly threads: ThreadTable;
  /** This thread's one status word, which it can write even with no stack left for a call. */
  readonly status: Int32Array;
  /** Whether this is the lock of a heap. */
  readonly isInHeap: boolean;
  /** Woken when the gate opens. */
  readonly opened: EventCount;
  /** Woken when a round finishes or is called off. */
  readonly ended: EventCount;
  private readonly threadLeft: EventCount;
  private readonly words: Int32Array;
  readonly #stallWarningMs: number;
  private readonly statusAt: number;

  /** Attaches this thread under a new id. */
  static join(region: Region): Gate {
    const view = new Gate(region);
    const place = view.#takePlace();
    if (place === undefined) {
      const { count } = view.threads;
      throw new RangeError(
        `Cannot attach the ${view.handle.kind}: ${
          count === 1 ? "1 thread is" : `${count} threads are`
        } attached already, which is the limit; dispose attachments that are no longer used, or raise maxThreads`,
      );
    }
    const gate = new Gate(region, place.id);
    // A collector may have skipped this index as unused, so the first `tryEnter` must check the
    // gate.
    Atomics.store(gate.status, 0, WATCHED);
    return gate;
  }

  /** Acts for the attached thread `id`. Without one, it only looks, and detaches others. */
  constructor(region: Region, id = 0) {
    const { words, handle } = region;
    const [maxThreads, stallWarningMs, isInHeap] = region.settings;
    this.#stallWarningMs = stallWarningMs;
    this.isInHeap = isInHeap === 1;
    this.handle = handle;
    this.words = words;
    declareHint?.(
      words,
      STATE,
      1,
      "a collector waits for a thread that takes the gate for open",
    );
    this.opened = new EventCount(words, EVENTS, "all");
    this.ended = new EventCount(words, EVENTS + EventCount.WORDS, "all");
    this.threadLeft = new EventCount(
      words,
      EVENTS + 2 * EventCount.WORDS,
      "all",
    );
    this.threads = new ThreadTable(words, THREADS, maxThreads);
    this.id = id;
    this.statusAt = this.threads.wordsAt(threadIndexOf(id));
    this.status = words.subarray(this.statusAt, this.statusAt + 1);
  }

  get state(): number {
    return Atomics.load(this.words, STATE) & ~RESCAN;
  }

  /** A hint, by a plain read: whether no round is under way. */
  get seemsOpen(): boolean {
    // `PHASE` and `INITIAL`. V8 loads an exported constant at each use: 4% of binary-trees.
    return (this.words[STATE] & 3) === 0;
  }

  /** The word that `seemsOpen` reads, for a caller that cannot afford the call. */
  get stateWord(): Int32Array {
    return this.words.subarray(STATE, STATE + 1);
  }

  /** Enters, or else backs out; if `mayDefer`, with the right to enter before the next round. */
  tryEnter(mayDefer: boolean): boolean {
    const before = Atomics.exchange(this.words, this.statusAt, INSIDE);
    try {
      // The hint only lets a collector that has yet to reach this thread go first. It is
      // `seemsOpen`, whose call would cost Bun a fifth of a lock.
      return (before === 0 && (this.words[STATE] & 3) === 0) ||
        this.checkGate(before, mayDefer);
    } catch (error) {
      // With no stack left. A collector looks again by itself.
      this.status[0] = WATCHED;
      throw error;
    }
  }

  private checkGate(before: number, mayDefer: boolean): boolean {
    const state = this.state;
    if ((state & PHASE) === INITIAL) return true;
    if ((before & DEFERRED) !== 0 && ((before ^ state) & ROUND_NUMBER) !== 0) {
      Atomics.or(this.words, this.statusAt, WATCHED);
      return true;
    }
    // An async call of this thread that was deferred here keeps its place.
    if (mayDefer || (before & DEFERRED) !== 0) this.defer(state);
    else this.cancelDeferral();
    // The next round waits for a deferred thread, so the caller must be able to wait in turn.
    if (mayDefer && (before & DEFERRED) === 0) requireStack();
    return false;
  }

  /** Leaves, or throws and has changed nothing. A request of this thread stays open. */
  leave(): void {
    const before = Atomics.and(
      this.words,
      this.statusAt,
      KEPT,
    );
    if ((before & WATCHED) === 0) return;
    try {
      this.threadLeft.wake();
    } catch {
      // With no stack left. A collector looks again by itself.
    }
  }

  /** Keeps any round after the one in `state` from starting without this thread. */
  defer(state: number): void {
    this.#setStatus(DEFERRED | (state & ROUND_NUMBER));
  }

  /** Gives up waiting to enter. */
  cancelDeferral(): void {
    this.#setStatus(0);
  }

  /** Whether `tryEnter` would now succeed, for a thread that it has deferred. */
  get admits(): boolean {
    const state = this.state;
    const status = Atomics.load(this.words, this.statusAt);
    return (state & PHASE) === INITIAL || (status & DEFERRED) === 0 ||
      ((status ^ state) & ROUND_NUMBER) !== 0;
  }

  /** Closes the gate if it is still in the `open` state. Returns the new state, or `open` if not. */
  tryClose(open: number): number {
    const round = ((open & ROUND_NUMBER) + ROUND_UNIT) |
      (threadIndexOf(this.id) * COLLECTOR_UNIT) | ENTRY;
    return this.#move(open, round) ? round : open;
  }

  /**
   * Counts this thread as a requester of `round`. A `holder` of the thread lock is deferred, so
   * that this round does not wait for it and any later one does.
   */
  request(round: number, holder: boolean): void {
    this.#setStatus(
      REQUESTING | (holder ? PENDING | DEFERRED | (round & ROUND_NUMBER) : 0),
    );
  }

  /** Takes a holder that has requested `round` back inside. False if the operation has begun. */
  reenter(round: number): boolean {
    this.#setStatus(REQUESTING | INSIDE);
    const found = this.#exchange(round, round | RESCAN);
    if (((found ^ round) & ROUND_NUMBER) !== 0 || (found & PHASE) <= ENTRY) {
      return true;
    }
    this.request(round, true);
    return false;
  }

  /** Undoes `request`. The last requester to do so after a finished round opens the gate. */
  withdrawRequest(holder: boolean): void {
    this.#setStatus(holder ? INSIDE : 0);
    this.#openIfReleased();
  }

  /** Waits until nobody is inside, and starts the operation. False if `round` was called off. */
  *drain(round: number, holders: string): Steps<boolean> {
    const threads = this.threads;
    do {
      for (let index = 0, used = threads.used; index < used; index++) {
        if (!this.#mustWaitFor(index, round)) continue;
        yield this.#warning({
          eventCount: this.threadLeft,
          holds: () => !this.#mustWaitFor(index, round) || this.state !== round,
          describe: () =>
            `${holders} ${
              describeLeaving([threads.placeAt(index)], this.isInHeap)
            }`,
        });
      }
      if (this.#move(round, withPhase(round, OPERATION))) return true;
    } while (this.#move(round | RESCAN, round));
    return false;
  }

  /** Ends the operation. The gate stays closed until no status shows a request. */
  finish(round: number): void {
    if (this.#move(withPhase(round, OPERATION), withPhase(round, FINISH))) {
      this.ended.wake();
    }
  }

  /** Opens the gate if `round` is in `phase`. */
  open(round: number, phase: number): void {
    const closed = withPhase(round, phase);
    for (let state = closed;;) {
      const found = this.#exchange(state, round & ROUND_NUMBER);
      if (found === state) break;
      if ((found & ~RESCAN) !== closed) return;
      state = found;
    }
    this.opened.wake();
    if (phase !== FINISH) this.ended.wake();
    if (phase === ENTRY) this.threadLeft.wake();
  }

  /** A condition on the state, which `eventCount` announces. */
  until(eventCount: EventCount, holds: () => boolean): Condition {
    return { eventCount, holds, describe: () => this.#describeRound() };
  }

  /** Like `until`, for a thread that has asked for a collection. */
  requestUntil(eventCount: EventCount, holds: () => boolean): Condition {
    return this.#warning(this.until(eventCount, holds));
  }

  /** Whether the thread at `index` is inside, or will be again after its request. */
  isInside(index: number): boolean {
    const status = Atomics.load(this.words, this.threads.wordsAt(index));
    return (status & (INSIDE | PENDING)) !== 0;
  }

  /** Whether the thread at `index` has the gate to itself. */
  isCollecting(index: number): boolean {
    const state = this.state;
    return (state & PHASE) === OPERATION && collectorOf(state) === index;
  }

  /**
   * Frees `place` and releases all that its thread holds, after running `first`. False if the place
   * has changed meanwhile.
   */
  detach(place: Place, hasEnded: boolean, first?: () => void): boolean {
    const { index } = place;
    return this.threads.release(place, threadId(), hasEnded, () => {
      first?.();
      Atomics.store(this.words, this.threads.wordsAt(index), WATCHED);
      const state = this.state;
      const phase = state & PHASE;
      const unfinished = phase === ENTRY || phase === OPERATION;
      if (unfinished && collectorOf(state) === index) this.open(state, phase);
      this.#openIfReleased();
      // A dead thread may have moved the state and never announced it.
      this.wakeAll();
    });
  }

  /** Like `detach`, for the dead thread `id`. False if nobody has that id, nor had it until lately. */
  evict(id: number, first?: (place: Place) => void): boolean {
    for (;;) {
      const place = this.threads.find(id);
      if (place === undefined) return this.threads.forgetEnded(id);
      if (this.detach(place, false, () => first?.(place))) return true;
    }
  }

  wakeAll(): void {
    this.threadLeft.wake();
    this.opened.wake();
    this.ended.wake();
  }

  snapshot(): GcLockState {
    return {
      phase: PHASE_NAMES[this.state & PHASE],
      threadCount: this.#threadsWith(INSIDE | PENDING).length,
      gcWaiting: this.#threadsWith(REQUESTING).length,
      gcPending: this.#threadsWith(PENDING).length,
    };
  }

  /** A free place, or failing that, one that another thread has dropped. */
  #takePlace(): Place | undefined {
    for (;;) {
      const place = this.threads.take(threadId());
      if (place !== undefined) return place;
      const dropped = this.threads.findDropped();
      if (dropped !== undefined) this.detach(dropped, false);
      else if (this.threads.surelyHasNone(isAvailable)) return undefined;
    }
  }

  #move(from: number, to: number): boolean {
    return this.#exchange(from, to) === from;
  }

  #exchange(from: number, to: number): number {
    return Atomics.compareExchange(this.words, STATE, from, to);
  }

  #setStatus(flags: number): void {
    Atomics.store(this.words, this.statusAt, flags | WATCHED);
    this.threadLeft.wake();
  }

  #mustWaitFor(index: number, round: number): boolean {
    const word = Atomics.or(this.words, this.threads.wordsAt(index), WATCHED);
    return blocks(word, round);
  }

  #openIfReleased(): void {
    const state = this.state;
    if ((state & PHASE) === FINISH && !this.#threadsWith(REQUESTING).length) {
      this.open(state, FINISH);
    }
  }

  #threadsWith(flags: number): number[] {
    return this.#threadsWhere((word) => (word & flags) !== 0);
  }

  #threadsWhere(matches: (word: number) => boolean): number[] {
    const found = [];
    for (let index = 0, used = this.threads.used; index < used; index++) {
      const word = Atomics.load(this.words, this.threads.wordsAt(index));
      if (matches(word)) found.push(index);
    }
    return found;
  }

  #warning(condition: Condition): Condition {
    return warnIfStalled(condition, "a collection", this.#stallWarningMs);
  }

  #describeRound(): string {
    const state = this.state;
    const placeAt = (index: number): Place => this.threads.placeAt(index);
    return describeRound({
      phase: PHASE_NAMES[state & PHASE],
      collector: placeAt(collectorOf(state)),
      inside: this.#threadsWhere((word) => blocks(word, state)).map(placeAt),
      requesters: this.#threadsWith(REQUESTING).map(placeAt),
    }, this.isInHeap);
  }
}

/** Whether `round` must wait for a thread: it is inside, or has the right to enter first. */
function blocks(status: number, round: number): boolean {
  return (status & INSIDE) !== 0 ||
    ((status & DEFERRED) !== 0 && ((status ^ round) & ROUND_NUMBER) !== 0);
}

function withPhase(state: number, phase: number): number {
  return (state & ~PHASE) | phase;
}

function collectorOf(state: number): number {
  return (state & ~ROUND_NUMBER & ~PHASE) / COLLECTOR_UNIT;
}
