/**
 * A gate that lets many threads in, or one collector alone. The guard and the lock are built on it.
 *
 * | word       | written by            | meaning                                              |
 * | ---------- | --------------------- | ---------------------------------------------------- |
 * | `state`    | collectors            | the phase, the collector's seat, the round's ticket  |
 * | `seat` × n | its thread, collector | where that thread stands: the flags below            |
 *
 * A thread registers in its seat first and checks the gate second; a collector closes the gate
 * first and reads the seats second. So at least one sees the other, and the thread backs out.
 * (Checking first, as published, lets both in.) The collector reads a seat by setting `WATCHED` in
 * it, so a thread that finds its seat blank knows that no collector has come by since it last saw
 * the gate open. That leaves one atomic to enter and one to leave, on a line that nobody shares.
 *
 * Collectors exclude each other by the CAS that closes the gate. (With a mere flag, the first of
 * two to leave would let threads in on the second.)
 *
 * A thread that is turned away parks under the round's ticket. To any later round it counts as
 * inside, so it gets in before that round starts, however soon that follows.
 */
import { checkObject } from "../memory/checks.ts";
import { LINE_BYTES, LINE_WORDS, Region } from "../memory/region.ts";
import type { Handle, PlacementOptions } from "../memory/region.ts";
import {
  checkMaxThreads,
  MAX_SEATS,
  seatOf,
  Seats,
} from "../memory/thread_table.ts";
import { Signal } from "../wait/event_count.ts";
import type { Steps } from "../wait/steps.ts";
import type { Condition } from "../wait/blocking_driver.ts";

const STATE = 1 * LINE_WORDS;
const SIGNALS = 2 * LINE_WORDS;
const SEATS = 3 * LINE_WORDS;

// The state word, from the low bits up: phase, `RESCAN`, collector's seat, ticket.
export const INITIAL = 0;
export const ENTRY = 1;
export const OPERATION = 2;
export const FINISH = 3;
export const PHASE = 3;
/** In `ENTRY`: a thread that the collector may have counted out is inside again. */
const RESCAN = 4;
const SEAT_UNIT = 8;
const NEXT_TICKET = MAX_SEATS * SEAT_UNIT;
export const TICKET = -NEXT_TICKET;

// A seat word: these flags, and while `PARKED` a ticket in the same bits as above.
const INSIDE = 1;
/** A collector has read this seat: check the gate on entering, and wake the collector on leaving. */
const WATCHED = 2;
const PARKED = 4;
/** Has asked for a collection and not yet released its hold. */
const REQUESTING = 8;
/** Is parked only for its own request, and will be inside again afterwards. */
const PENDING = 16;

const PHASE_NAMES = ["initial", "entry", "operation", "finish"] as const;

/** Where a round of collection stands. */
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
  return SEATS * 4 + Seats.lines(maxThreadsOf(kind, options)) * LINE_BYTES;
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

/** The shared words of a gate, as seen from one seat. */
export class Gate {
  readonly handle: Handle;
  readonly id: number;
  /** Woken when the gate opens. */
  readonly opened: Signal;
  /** Woken when a round finishes or is called off. */
  readonly ended: Signal;
  readonly #vacated: Signal;
  readonly #words: Int32Array;
  readonly #seats: Seats;
  readonly #mine: number;

  /** Uses the seat `id`, or else takes a new one. */
  constructor(region: Region, id: number | undefined) {
    const { words, handle, settings: [maxThreads] } = region;
    this.handle = handle;
    this.#words = words;
    this.opened = new Signal(words, SIGNALS, "all");
    this.ended = new Signal(words, SIGNALS + Signal.WORDS, "all");
    this.#vacated = new Signal(words, SIGNALS + 2 * Signal.WORDS, "all");
    this.#seats = new Seats(words, SEATS, maxThreads);
    this.id = id ?? this.#seats.take(`attach the ${handle.kind}`);
    this.#mine = this.#seats.wordsAt(seatOf(this.id));
    // A collector may have skipped this seat as unused, so the first entry must check the gate.
    if (id === undefined) Atomics.store(words, this.#mine, WATCHED);
  }

  get state(): number {
    return Atomics.load(this.#words, STATE) & ~RESCAN;
  }

  /** A hint, by a plain read: whether no round is under way. */
  get seemsOpen(): boolean {
    return (this.#words[STATE] & PHASE) === INITIAL;
  }

  /** Enters, or else backs out; if `park`, with the right to enter before the next round. */
  tryEnter(park: boolean): boolean {
    const before = Atomics.exchange(this.#words, this.#mine, INSIDE);
    // The hint only lets a collector that has yet to reach this seat go first.
    return (before === 0 && this.seemsOpen) || this.#checkGate(before, park);
  }

  #checkGate(before: number, park: boolean): boolean {
    const state = this.state;
    if ((state & PHASE) === INITIAL) return true;
    if ((before & PARKED) !== 0 && ((before ^ state) & TICKET) !== 0) {
      Atomics.or(this.#words, this.#mine, WATCHED);
      return true;
    }
    // An async call of this thread that was parked here keeps its place.
    if (park || (before & PARKED) !== 0) this.park(state);
    else this.unpark();
    return false;
  }

  leave(): void {
    if ((Atomics.and(this.#words, this.#mine, ~INSIDE) & WATCHED) !== 0) {
      this.#vacated.wake();
    }
  }

  /** Like `leave`, for a thread with a request open. The request stays. */
  leaveRequesting(): void {
    Atomics.and(this.#words, this.#mine, REQUESTING | WATCHED);
    this.#vacated.wake();
  }

  /** Keeps any round after the one in `state` from starting without this thread. */
  park(state: number): void {
    this.#stand(PARKED | (state & TICKET));
  }

  /** Gives up waiting to enter. */
  unpark(): void {
    this.#stand(0);
  }

  /** Whether `tryEnter` would now succeed, for a thread that it has parked. */
  get admits(): boolean {
    const state = this.state;
    const seat = Atomics.load(this.#words, this.#mine);
    return (state & PHASE) === INITIAL || (seat & PARKED) === 0 ||
      ((seat ^ state) & TICKET) !== 0;
  }

  /** Closes the gate if it is still in the `open` state. Returns the new state, or `open` if not. */
  tryClose(open: number): number {
    const round = ((open & TICKET) + NEXT_TICKET) |
      (seatOf(this.id) * SEAT_UNIT) | ENTRY;
    return this.#move(open, round) ? round : open;
  }

  /** Counts this thread as a requester of `round`. A `holder` stands aside for that round alone. */
  request(round: number, holder: boolean): void {
    this.#stand(
      REQUESTING | (holder ? PENDING | PARKED | (round & TICKET) : 0),
    );
  }

  /** Takes a holder that stands aside for `round` back inside. False if the operation has begun. */
  stepBack(round: number): boolean {
    this.#stand(REQUESTING | INSIDE);
    const found = this.#exchange(round, round | RESCAN);
    if (((found ^ round) & TICKET) !== 0 || (found & PHASE) <= ENTRY) {
      return true;
    }
    this.request(round, true);
    return false;
  }

  /** Undoes `request`. The last requester to do so after a finished round opens the gate. */
  retire(holder: boolean): void {
    this.#stand(holder ? INSIDE : 0);
    this.#openIfReleased();
  }

  /** Waits until nobody is inside, and starts the operation. False if `round` was called off. */
  *drain(round: number, holders: string): Steps<boolean> {
    const seats = this.#seats;
    do {
      for (let seat = 0, used = seats.used; seat < used; seat++) {
        if (!this.#isInTheWay(seat, round)) continue;
        yield {
          signal: this.#vacated,
          holds: () => !this.#isInTheWay(seat, round) || this.state !== round,
          describe: () => `${holders} to leave (thread id ${seats.idAt(seat)})`,
        };
      }
      if (this.#move(round, withPhase(round, OPERATION))) return true;
    } while (this.#move(round | RESCAN, round));
    return false;
  }

  /** Ends the operation. The gate stays closed until every requester has retired. */
  finish(round: number): void {
    if (this.#move(withPhase(round, OPERATION), withPhase(round, FINISH))) {
      this.ended.wake();
    }
  }

  /** Opens the gate if `round` is in `phase`. */
  open(round: number, phase: number): void {
    const closed = withPhase(round, phase);
    for (let state = closed;;) {
      const found = this.#exchange(state, round & TICKET);
      if (found === state) break;
      if ((found & ~RESCAN) !== closed) return;
      state = found;
    }
    this.opened.wake();
    if (phase !== FINISH) this.ended.wake();
    if (phase === ENTRY) this.#vacated.wake();
  }

  /** A condition on the state, which `signal` announces. */
  until(signal: Signal, holds: () => boolean): Condition {
    return { signal, holds, describe: () => this.#describeRound() };
  }

  /** Frees the seat `id` and all that it holds. False if nobody has that id. */
  vacate(id: number): boolean {
    return this.#seats.release(id, (seat) => {
      Atomics.store(this.#words, this.#seats.wordsAt(seat), WATCHED);
      this.#vacated.wake();
      const state = this.state;
      const phase = state & PHASE;
      const unfinished = phase === ENTRY || phase === OPERATION;
      if (unfinished && collectorOf(state) === seat) this.open(state, phase);
      this.#openIfReleased();
      // A dead thread may have moved the state and never announced it.
      this.opened.wake();
      this.ended.wake();
    });
  }

  snapshot(): GcLockState {
    return {
      phase: PHASE_NAMES[this.state & PHASE],
      threadCount: this.#seatsWith(INSIDE | PENDING).length,
      gcWaiting: this.#seatsWith(REQUESTING).length,
      gcPending: this.#seatsWith(PENDING).length,
    };
  }

  #move(from: number, to: number): boolean {
    return this.#exchange(from, to) === from;
  }

  #exchange(from: number, to: number): number {
    return Atomics.compareExchange(this.#words, STATE, from, to);
  }

  #stand(flags: number): void {
    Atomics.store(this.#words, this.#mine, flags | WATCHED);
    this.#vacated.wake();
  }

  #isInTheWay(seat: number, round: number): boolean {
    const word = Atomics.or(this.#words, this.#seats.wordsAt(seat), WATCHED);
    return blocks(word, round);
  }

  #openIfReleased(): void {
    const state = this.state;
    if ((state & PHASE) === FINISH && !this.#seatsWith(REQUESTING).length) {
      this.open(state, FINISH);
    }
  }

  #seatsWith(flags: number): number[] {
    return this.#seatsWhere((word) => (word & flags) !== 0);
  }

  #seatsWhere(matches: (word: number) => boolean): number[] {
    const found = [];
    for (let seat = 0, used = this.#seats.used; seat < used; seat++) {
      const word = Atomics.load(this.#words, this.#seats.wordsAt(seat));
      if (matches(word)) found.push(seat);
    }
    return found;
  }

  #describeRound(): string {
    const state = this.state;
    const idsOf = (seats: number[]): string =>
      seats.map((seat) => this.#seats.idAt(seat)).join(", ");
    const collector = `the collector (thread id ${
      idsOf([collectorOf(state)])
    })`;
    switch (state & PHASE) {
      case ENTRY:
        return `${collector}, which waits for those inside to leave (thread id ${
          idsOf(this.#seatsWhere((word) => blocks(word, state))) || "unknown"
        })`;
      case OPERATION:
        return `${collector} to finish`;
      case FINISH:
        return `the requesters of a collection to release (thread id ${
          idsOf(this.#seatsWith(REQUESTING))
        })`;
      default:
        return "a collection to end";
    }
  }
}

/** Whether `round` must wait for a seat: its thread is inside, or has the right to enter first. */
function blocks(seat: number, round: number): boolean {
  return (seat & INSIDE) !== 0 ||
    ((seat & PARKED) !== 0 && ((seat ^ round) & TICKET) !== 0);
}

function withPhase(state: number, phase: number): number {
  return (state & ~PHASE) | phase;
}

function collectorOf(state: number): number {
  return (state & ~TICKET & ~PHASE) / SEAT_UNIT;
}
