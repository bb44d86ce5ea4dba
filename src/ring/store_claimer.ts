/**
 * One thread's claims on a ring with a store: of slots, and of the units for their values.
 *
 * | word   | written by | meaning                                     |
 * | ------ | ---------- | ------------------------------------------- |
 * | `head` | claimers   | no claimed value ends after it; it only rises |
 *
 * The CAS that claims a slot also decides who gets the next units, so all who try for one slot may
 * aim at the same ones. Each first raises `head` to where its value would end. The next value then
 * starts where the one before has ended, if that is published within some microseconds; and else
 * at `head`, which may leave a gap. So a thread that stalls or dies holds nothing but its slots.
 *
 * Nothing is freed one by one: the units in use start at the end of the last value whose slot is
 * free again. An abandoned slot is given the end of the slot before it.
 */
import type { ByteSlots, Message } from "../payload/byte_slots.ts";
import type { Encoded } from "../payload/slots.ts";
import { type Store, unitsOf } from "../payload/store.ts";
import type { PayloadType } from "../payload/types.ts";
import { backOff, backOffIfClose, SPIN_CHECKS } from "../wait/backoff.ts";
import type { EventCount } from "../wait/event_count.ts";
import type { Claimer } from "./claimer.ts";
import { FLAGS, POSITION, precedes, type Ring, START_AT } from "./ring.ts";
import type { RingMemory } from "./ring_memory.ts";
import { type Sequence, VERSION_STEP } from "./sequence.ts";
import { Precedence } from "./precedence.ts";

const HEAD = 0;

/** A thread that writes value after value raises `head` this far ahead, and saves most of its CASes. */
const MOST_UNITS_AHEAD = 128;
const LEAST_STRIDES_IN_STORE = 32;
/** After this many lost races, a thread has the others forget what they know. */
const FAIR_AFTER = 3;

function parityOf(ring: Ring, position: number): number {
  return (position & ring.lap) === 0 ? 0 : 1;
}

/** Where the value before `position` ends. */
function endBefore(ring: Ring, store: Store, position: number): number {
  const lapLater = ring.advance(position, ring.capacity - 1);
  return store.endOf(ring.slotOf(lapLater), 1 - parityOf(ring, lapLater));
}

/** What a repair must do first for a slot of this ring that has been abandoned, if anything. */
export function beforeAbandonIn(
  ring: Ring,
  store: Store | undefined,
): ((position: number) => void) | undefined {
  return store && ((position) => {
    const end = endBefore(ring, store, position);
    store.record(ring.slotOf(position), parityOf(ring, position), end, 0);
  });
}

/** Sets up a store that no other thread knows yet: with {@linkcode START_AT}, a lap before its offsets wrap. */
export function startStore(
  { ring, payloads }: Pick<RingMemory<PayloadType>, "ring" | "payloads">,
  options: object,
): void {
  const { store } = payloads;
  if (store === undefined || Reflect.get(options, START_AT) === undefined) {
    return;
  }
  const end = store.control[HEAD] = store.advance(0, -store.size - 1);
  for (const parity of [0, 1]) store.record(ring.capacity - 1, parity, end, 0);
}

/** What a `StoreClaimer` works on. */
export interface StoreClaimerOptions {
  /** That of the ring's region. */
  readonly identity: string;
  readonly byteSlots: ByteSlots;
  readonly claimer: Claimer;
  /** When it is armed and moves, it must wake `room`. */
  readonly sequence: Sequence;
  readonly upstream: Sequence;
  /** Where the ring's writers sleep. It must wake them all. */
  readonly room: EventCount;
  /** Gets one chance to make room. False if it has surely made none. */
  readonly replenish: () => boolean;
  /** Drops the value at `oldest`, whoever has yet to read it. False if its room is not free even so. */
  readonly overwrite?: (oldest: number) => boolean;
}

export class StoreClaimer {
  readonly precedence: Precedence;
  private readonly byteSlots: ByteSlots;
  private readonly store: Store;
  private readonly claimer: Claimer;
  private readonly ring: Ring;
  private readonly stride: number;
  readonly #sequence: Sequence;
  readonly #upstream: Sequence;
  readonly #replenish: () => boolean;
  readonly #overwrite: StoreClaimerOptions["overwrite"];
  readonly #one: Encoded[] = [0];
  /** The bytes of each value of a claim, read once: another thread may grow a sender's array. */
  readonly #lengths: number[] = [];
  #lastFound = 0;
  /** The last unfinished position that this thread has waited for in vain. */
  #stalledAt = -1;
  // What this thread knows, for as long as no other claims.
  private position = 0;
  private offset = 0;
  private freeSlots = 0;
  private freeUnits = 0;
  private unitsBelowHead = 0;

  constructor(options: StoreClaimerOptions) {
    this.byteSlots = options.byteSlots;
    this.store = options.byteSlots.store!;
    this.claimer = options.claimer;
    this.ring = options.sequence.ring;
    this.precedence = new Precedence(
      this.store,
      options.room,
      options.identity,
    );
    this.#sequence = options.sequence;
    this.#upstream = options.upstream;
    this.#replenish = options.replenish;
    this.#overwrite = options.overwrite;
    this.stride = Math.min(
      MOST_UNITS_AHEAD,
      Math.floor(this.store.size / LEAST_STRIDES_IN_STORE),
    );
  }

  /** Claims a slot and units, fills them and finishes, unless the claim is refused. */
  fillOne(encoded: Encoded): boolean {
    const { claimer, position } = this;
    const length = this.byteSlots.lengthOf(encoded as Message);
    const units = unitsOf(length);
    if (
      this.freeSlots > 0 && units <= this.freeUnits &&
      claimer.isStillAt(position)
    ) {
      try {
        if (units > this.unitsBelowHead) this.raiseHead(units, this.stride);
        if (claimer.claimExactly(position, 1)) {
          this.write(encoded as Message, length);
          claimer.finish(position);
          return true;
        }
      } catch (error) {
        this.freeSlots = claimer.note[0] = 0;
        claimer.version[0] = claimer.version[0] + 2 | 1;
        throw error;
      }
    }
    const one = this.#one;
    // A hook may write too, while this call makes room.
    const batch = one[0] === 0 ? one : [];
    batch[0] = encoded;
    try {
      return this.fill(batch, 0) > 0;
    } finally {
      batch[0] = 0;
    }
  }

  /** Like `fillOne`, for as many as fit of the values from `from` on. Returns their number. */
  fill(batch: ArrayLike<Encoded>, from: number): number {
    const { claimer } = this;
    const messages = batch as ArrayLike<Message>;
    try {
      const count = from < batch.length ? this.#claim(messages, from) : 0;
      if (count === 0) return 0;
      const start = this.position;
      for (let i = from; i < from + count; i++) {
        this.write(messages[i], this.#lengths[i - from]);
      }
      claimer.finish(start);
      return count;
    } catch (error) {
      this.freeSlots = claimer.note[0] = 0;
      claimer.version[0] = claimer.version[0] + 2 | 1;
      throw error;
    }
  }

  /** Whether another attempt of the calling waiter is worth making, with the cursor at `claimWord`. */
  hasRoomAfter(claimWord: number): boolean {
    const position = claimWord & POSITION;
    const { ring, precedence } = this;
    const sequence = this.#sequence;
    const oldest = this.#upstream.finished;
    const slots = ring.capacity - ring.distance(oldest, position);
    if (slots === ring.capacity) return true;
    const reserved = precedence.reservedUnits();
    if (slots <= (reserved === undefined ? 0 : 1)) return false;
    // Once the claims before are finished, there may be no need for a gap.
    if (sequence.finished !== position) sequence.arm();
    const units = this.#unitsFree(oldest, this.#offsetAt(position));
    // What was read for a position that has been claimed since may be anything.
    return units - (reserved ?? 0) >= precedence.wantedUnits ||
      sequence.claimWord !== claimWord;
  }

  /** Claims from `this.position` on, and returns for how many values. */
  #claim(messages: ArrayLike<Message>, from: number): number {
    const { claimer, byteSlots } = this;
    let mayReplenish = true;
    backOffIfClose(this.#lastFound, this.ring.capacity);
    for (let retries = 0; !claimer.isStopped;) {
      this.freeSlots = 0;
      claimer.prepare();
      const position = this.#sequence.claimWord;
      if ((position & FLAGS) !== 0) break;
      this.#letFinish(position);
      const isEmpty = this.#lookAt(position);
      let count = 0;
      let units = 0;
      for (; from + count < messages.length; count++) {
        const length = byteSlots.lengthOf(messages[from + count]);
        const more = unitsOf(this.#lengths[count] = length);
        const fits = count < this.freeSlots && units + more <= this.freeUnits;
        // An empty ring takes any value, so that a waiter which has stalled cannot stop it.
        if (!fits && !(isEmpty && count === 0)) break;
        units += more;
      }
      if (from + count < messages.length && mayReplenish) {
        mayReplenish = false;
        if (this.#makeRoom(this.#replenish)) continue;
      }
      // For a position that has been claimed meanwhile, raising `head` would only widen a gap.
      if (this.#sequence.claimWord === position) {
        if (count === 0) {
          if (this.#overwriteOldest()) continue;
          break;
        }
        this.raiseHead(units, 0);
        if (claimer.claimExactly(position, count)) return count;
      }
      mayReplenish = true;
      backOff(retries++);
      // One that writes value after value would otherwise win every race, by skipping this loop.
      if (retries > FAIR_AFTER) Atomics.add(claimer.version, 0, VERSION_STEP);
    }
    return this.freeSlots = 0;
  }

  #overwriteOldest(): boolean {
    const overwrite = this.#overwrite;
    const oldest = this.claimer.limit - this.ring.lap | 0;
    return overwrite !== undefined && this.#makeRoom(() => overwrite(oldest));
  }

  /** `make` may run a hook, whose writes must not get the room that is the caller's. */
  #makeRoom(make: () => boolean): boolean {
    const { freeSlots, precedence } = this;
    const { isWaiter } = precedence;
    this.freeSlots = 0;
    precedence.isWaiter = false;
    const mayHaveMade = make();
    precedence.isWaiter = isWaiter;
    if (!mayHaveMade) this.freeSlots = freeSlots;
    return mayHaveMade;
  }

  /**
   * Gives the claims before `position` some microseconds to finish, once each. A gap may be as large
   * as the value of a thread that has lost a race, and without this they took half of a store.
   */
  #letFinish(position: number): void {
    let finished = this.#sequence.finished;
    for (let retries = 0; precedes(finished, position); retries++) {
      if (retries === SPIN_CHECKS) this.#stalledAt = finished;
      if (finished === this.#stalledAt) return;
      backOff(retries);
      finished = this.#sequence.finished;
    }
  }

  /** Finds out what a claim from `position` may take. Returns whether the ring is empty. */
  #lookAt(position: number): boolean {
    const { claimer, ring } = this;
    const slots = this.#lastFound = claimer.refreshLimit(position);
    const offset = this.#offsetAt(position);
    const units = this.#unitsFree(claimer.limit - ring.lap | 0, offset);
    const reserved = this.precedence.reservedUnits();
    this.position = position;
    this.offset = offset;
    this.unitsBelowHead = 0;
    this.freeUnits = units - (reserved ?? 0);
    this.freeSlots = reserved === undefined ? slots : slots - 1;
    return slots === ring.capacity;
  }

  /** Where a value for `position`, which has just been read from the cursor, would start. */
  #offsetAt(position: number): number {
    return this.#sequence.finished === position
      ? endBefore(this.ring, this.store, position)
      : Atomics.load(this.store.control, HEAD);
  }

  /** The units from `offset` on, while `oldest` is the first position in use. It may be negative. */
  #unitsFree(oldest: number, offset: number): number {
    const { store } = this;
    return store.size -
      store.distance(endBefore(this.ring, store, oldest), offset);
  }

  /** Sees that `head` lies at least `units` after this thread's offset. */
  private raiseHead(units: number, ahead: number): void {
    const { store, offset } = this;
    const end = store.advance(offset, units + ahead);
    let head = Atomics.load(store.control, HEAD);
    while (store.distance(offset, head) < units) {
      const found = Atomics.compareExchange(store.control, HEAD, head, end);
      head = found === head ? end : found;
    }
    this.unitsBelowHead = store.distance(offset, head);
  }

  /** Fills the next of the slots that have been claimed. */
  private write(message: Message, length: number): void {
    const { ring, store, position, offset } = this;
    const units = unitsOf(length);
    const end = this.offset = store.advance(offset, units);
    this.position = ring.advance(position, 1);
    this.freeSlots--;
    this.freeUnits -= units;
    this.unitsBelowHead -= units;
    this.byteSlots.writeAt(store.byteAt(offset), message, length);
    store.record(ring.slotOf(position), parityOf(ring, position), end, length);
  }
}
