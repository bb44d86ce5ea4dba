/**
 * Keeps small values from starving a large one: the others leave a slot, and enough of the store,
 * to the write that has waited longest.
 *
 * | word      | written by | meaning                                                             |
 * | --------- | ---------- | ------------------------------------------------------------------- |
 * | `first`   | waiters    | that write's ticket, above its size in 128ths of the store; or 0    |
 * | `tickets` | waiters    | the last ticket                                                     |
 *
 * It is no lock. The others go on in the rest of the store, and an empty ring takes any value.
 * Whoever takes a write out of `first` wakes the sleepers, which then ask again.
 */
import { requireStack } from "../memory/stack.ts";
import type { Store } from "../payload/store.ts";
import { threadLocal } from "../runtime/this_thread.ts";
import type { EventCount } from "../wait/event_count.ts";
import { precedes } from "./ring.ts";

const FIRST = 1;
const TICKETS = 2;

const NOBODY = 0;
const SHARES = 128;
const SHARE_BITS = 0xff;
const TICKET_STEP = SHARE_BITS + 1;

/** Forgets the write that is first, since its thread may have ended. The caller wakes the sleepers. */
export function resetPrecedence(store: Store | undefined): void {
  if (store !== undefined) Atomics.store(store.control, FIRST, NOBODY);
}

/**
 * This thread's ticket for each ring on which it has a write waiting. All its writes share that, or
 * one that blocks could wait for an async one, which cannot run meanwhile.
 */
const ownTickets = threadLocal("tickets", () => new Map<string, number>());

/** One attachment's part in its thread's place among the waiters. */
export class Precedence {
  /** Whether the attempt or the check under way is that of a write that waits. */
  isWaiter = false;
  /** The units of that write's next value. */
  wantedUnits = 0;
  readonly #store: Store;
  readonly #room: EventCount;
  readonly #identity: string;
  #hasAsked = false;

  /** `identity` is that of the ring. */
  constructor(store: Store, room: EventCount, identity: string) {
    this.#store = store;
    this.#room = room;
    this.#identity = identity;
  }

  /** The units that the caller must leave to another write, along with a slot, if there is one. */
  reservedUnits(): number | undefined {
    const { control, size } = this.#store;
    const first = Atomics.load(control, FIRST);
    if (first === NOBODY || (this.isWaiter && first === this.#own)) return;
    return Math.floor((first & SHARE_BITS) * size / SHARES);
  }

  /** Goes first, unless another write has waited longer. */
  ask(units: number): void {
    const { control, size } = this.#store;
    const share = Math.max(1, Math.ceil(units * SHARES / size));
    // For `leave`.
    if (!this.#hasAsked) requireStack();
    this.#hasAsked = true;
    const before = this.#own;
    let own = before;
    if (before === NOBODY) {
      own = Atomics.add(control, TICKETS, TICKET_STEP) | share;
      ownTickets.set(this.#identity, own);
    } else if (share > (before & SHARE_BITS)) {
      // A blocking write has joined an async one, and needs more.
      own = before & ~SHARE_BITS | share;
      ownTickets.set(this.#identity, own);
      Atomics.compareExchange(control, FIRST, before, own);
    }
    let first = Atomics.load(control, FIRST);
    while (first === NOBODY || precedes(own, first)) {
      const found = Atomics.compareExchange(control, FIRST, first, own);
      if (found === first) {
        if (first !== NOBODY) this.#room.wakeAll();
        return;
      }
      first = found;
    }
  }

  /** After a waiting write has put a value in, or has given up. */
  leave(): void {
    if (!this.#hasAsked) return;
    this.#hasAsked = false;
    const own = this.#own;
    if (own === NOBODY) return;
    ownTickets.delete(this.#identity);
    const { control } = this.#store;
    if (Atomics.compareExchange(control, FIRST, own, NOBODY) === own) {
      this.#room.wakeAll();
    }
  }

  get #own(): number {
    return ownTickets.get(this.#identity) ?? NOBODY;
  }
}
