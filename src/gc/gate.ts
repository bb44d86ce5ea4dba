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
import { checkObject } from "../memory/checks.ts";
import { declareHint } from "../memory/hints.ts";
import {
  CACHE_LINE_BYTES,
  CACHE_LINE_WORDS,
  Region,
} from "../memory/region.ts";
import type { Handle, PlacementOptions } from "../memory/region.ts";
import {
  checkMaxThreads,
  MAX_THREADS,
  threadIndexOf,
  ThreadTable,
} from "../memory/thread_table.ts";
import { EventCount } from "../wait/event_count.ts";
import type { Steps } from "../wait/steps.ts";
import type { Condition } from "../wait/blocking_driver.ts";

const STATE = 1 * CACHE_LINE_WORDS;
const EVENTS = 2 * CACHE_LINE_WORDS;
const THREADS = 3 * CACHE_LINE_WORDS;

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

const PHASE_NAMES = ["initial", "entry", "operation", "finish"] as const;

/** The phase of a round of collection. */
export type GcPhase = "initial" | "entry" | "operation" | "finish";

/** Options of a guard or a lock. */
export interface GateOptions extends PlacementOptions {
  /** How many threads may be attached at once, up to 4096. Default 256. */
  maxThreads?: number;
}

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

function maxThreadsOf(kind: string, options: GateOptions): number {
  checkObject(`create the ${kind}`, "options", options);
  return checkMaxThreads(`create the ${kind}`, options.maxThreads);
}

/** The bytes that a gate takes. */
export function gateByteLength(kind: string, options: GateOptions): number {
  return THREADS * 4 +
    ThreadTable.cacheLines(maxThreadsOf(kind, options)) * CACHE_LINE_BYTES;
}

/** Makes the memory of an open gate. */
export function createGate<Kind extends string>(
  kind: Kind,
  options: GateOptions,
): Region<Kind> {
  return Region.create(kind, gateByteLength(kind, options), options, [
    maxThreadsOf(kind, options),
  ]);
}

/** The shared words of a gate, as seen by one thread. */
export class Gate {
  readonly handle: Handle;
  readonly id: number;
  /** Woken when the gate opens. */
  readonly opened: EventCount;
  /** Woken when a round finishes or is called off. */
  readonly ended: EventCount;
  readonly #threadLeft: EventCount;
  readonly #words: Int32Array;
  readonly #threads: ThreadTable;
  readonly #statusAt: number;

  /** Acts for the attached thread `id`, or else attaches this thread under a new id. */
  constructor(region: Region, id: number | undefined) {
    const { words, handle, settings: [maxThreads] } = region;
    this.handle = handle;
    this.#words = words;
    declareHint?.(
      words,
      STATE,
      1,
      "a collector waits for a thread that takes the gate for open",
    );
    this.opened = new EventCount(words, EVENTS, "all");
    this.ended = new EventCount(words, EVENTS + EventCount.WORDS, "all");
    this.#threadLeft = new EventCount(
      words,
      EVENTS + 2 * EventCount.WORDS,
      "all",
    );
    this.#threads = new ThreadTable(words, THREADS, maxThreads);
    this.id = id ?? this.#threads.take(`attach the ${handle.kind}`);
    this.#statusAt = this.#threads.wordsAt(threadIndexOf(this.id));
    // A collector may have skipped this index as unused, so the first `tryEnter` must check the
    // gate.
    if (id === undefined) Atomics.store(words, this.#statusAt, WATCHED);
  }

  get state(): number {
    return Atomics.load(this.#words, STATE) & ~RESCAN;
  }

  /** A hint, by a plain read: whether no round is under way. */
  get seemsOpen(): boolean {
    return (this.#words[STATE] & PHASE) === INITIAL;
  }

  /** Enters, or else backs out; if `mayDefer`, with the right to enter before the next round. */
  tryEnter(mayDefer: boolean): boolean {
    const before = Atomics.exchange(this.#words, this.#statusAt, INSIDE);
    // The hint only lets a collector that has yet to reach this thread go first.
    return (before === 0 && this.seemsOpen) ||
      this.#checkGate(before, mayDefer);
  }

  #checkGate(before: number, mayDefer: boolean): boolean {
    const state = this.state;
    if ((state & PHASE) === INITIAL) return true;
    if ((before & DEFERRED) !== 0 && ((before ^ state) & ROUND_NUMBER) !== 0) {
      Atomics.or(this.#words, this.#statusAt, WATCHED);
      return true;
    }
    // An async call of this thread that was deferred here keeps its place.
    if (mayDefer || (before & DEFERRED) !== 0) this.defer(state);
    else this.cancelDeferral();
    return false;
  }

  leave(): void {
    if ((Atomics.and(this.#words, this.#statusAt, ~INSIDE) & WATCHED) !== 0) {
      this.#threadLeft.wake();
    }
  }

  /** Like `leave`, for a thread with a request open. The request stays. */
  leaveRequesting(): void {
    Atomics.and(this.#words, this.#statusAt, REQUESTING | WATCHED);
    this.#threadLeft.wake();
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
    const status = Atomics.load(this.#words, this.#statusAt);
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
    const threads = this.#threads;
    do {
      for (let index = 0, used = threads.used; index < used; index++) {
        if (!this.#mustWaitFor(index, round)) continue;
        yield {
          eventCount: this.#threadLeft,
          holds: () => !this.#mustWaitFor(index, round) || this.state !== round,
          describe: () =>
            `${holders} to leave (thread id ${threads.idAt(index)})`,
        };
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
    if (phase === ENTRY) this.#threadLeft.wake();
  }

  /** A condition on the state, which `eventCount` announces. */
  until(eventCount: EventCount, holds: () => boolean): Condition {
    return { eventCount, holds, describe: () => this.#describeRound() };
  }

  /** Detaches the thread `id`, and releases all that it holds. False if nobody has that id. */
  detach(id: number): boolean {
    return this.#threads.release(id, (index) => {
      Atomics.store(this.#words, this.#threads.wordsAt(index), WATCHED);
      this.#threadLeft.wake();
      const state = this.state;
      const phase = state & PHASE;
      const unfinished = phase === ENTRY || phase === OPERATION;
      if (unfinished && collectorOf(state) === index) this.open(state, phase);
      this.#openIfReleased();
      // A dead thread may have moved the state and never announced it.
      this.opened.wake();
      this.ended.wake();
    });
  }

  snapshot(): GcLockState {
    return {
      phase: PHASE_NAMES[this.state & PHASE],
      threadCount: this.#threadsWith(INSIDE | PENDING).length,
      gcWaiting: this.#threadsWith(REQUESTING).length,
      gcPending: this.#threadsWith(PENDING).length,
    };
  }

  #move(from: number, to: number): boolean {
    return this.#exchange(from, to) === from;
  }

  #exchange(from: number, to: number): number {
    return Atomics.compareExchange(this.#words, STATE, from, to);
  }

  #setStatus(flags: number): void {
    Atomics.store(this.#words, this.#statusAt, flags | WATCHED);
    this.#threadLeft.wake();
  }

  #mustWaitFor(index: number, round: number): boolean {
    const word = Atomics.or(this.#words, this.#threads.wordsAt(index), WATCHED);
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
    for (let index = 0, used = this.#threads.used; index < used; index++) {
      const word = Atomics.load(this.#words, this.#threads.wordsAt(index));
      if (matches(word)) found.push(index);
    }
    return found;
  }

  #describeRound(): string {
    const state = this.state;
    const idsOf = (indices: number[]): string =>
      indices.map((index) => this.#threads.idAt(index)).join(", ");
    const collector = `the collector (thread id ${
      idsOf([collectorOf(state)])
    })`;
    switch (state & PHASE) {
      case ENTRY:
        return `${collector}, which waits for those inside to leave (thread id ${
          idsOf(this.#threadsWhere((word) => blocks(word, state))) || "unknown"
        })`;
      case OPERATION:
        return `${collector} to finish`;
      case FINISH:
        return `the requesters of a collection to release (thread id ${
          idsOf(this.#threadsWith(REQUESTING))
        })`;
      default:
        return "a collection to end";
    }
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
