/**
 * The ends of an Area: how they join and leave, and which of them tears it down.
 *
 * | word         | meaning                                                     |
 * | ------------ | ----------------------------------------------------------- |
 * | `serial`     | ends ever made; keys derive from it, so none is reused      |
 * | `count` × 2  | the open readers, and the open writers                      |
 * | `openRoles`  | how many of those two counts are still above 0              |
 * | `evicted`    | 1 once a writer has been evicted                            |
 * | `unattached` | in each end's entry: a token from its id, until it is taken |
 *
 * A new end comes only from `share()` on an open one of its role, so a count that has reached 0
 * stays there. Whoever takes it there lowers `openRoles`, and whoever takes that to 0 tears down.
 *
 * The original design counts only writers, and finds the last reader by scanning the table. A scan
 * is no snapshot: it can miss both a reader that closes ahead of it and the one which that reader
 * made behind it, and then tears down under a live reader. So readers are counted too.
 */
import type { PayloadType } from "../payload/types.ts";
import { MAX_THREADS } from "../memory/thread_table.ts";
import { CLOSED } from "../ring/sequence.ts";
import { type AreaCore, END_TABLE } from "./core.ts";
import type { Placement, ProbeMap } from "./probe_map.ts";
import { abandonAllOf } from "./reservation_stamps.ts";

export const READER = 0;
export const WRITER = 1;
export type Role = typeof READER | typeof WRITER;
const ROLES = 2;

const SERIAL = END_TABLE;
const COUNT = END_TABLE + 2;
const OPEN_ROLES = END_TABLE + 4;
const EVICTED = END_TABLE + 5;
/** In an entry's value, after the reader's position. */
const UNATTACHED = 1;

export class EndTable<T extends PayloadType> {
  readonly #core: AreaCore<T>;
  readonly #words: Int32Array;
  readonly #serial: BigInt64Array;

  constructor(core: AreaCore<T>) {
    const { region } = core;
    this.#core = core;
    this.#words = region.words;
    this.#serial = new BigInt64Array(
      region.handle.buffer,
      region.byteOffsetOf(SERIAL),
      1,
    );
  }

  /** Sets up an Area that no other thread knows yet. */
  start(): void {
    this.#words[OPEN_ROLES] = ROLES;
  }

  /** Registers a new end and returns its id: a folded key, which also tells its role. */
  add(role: Role): number {
    const map = this.#mapOf(role);
    this.#admit(role, map.capacity);
    const probing = { probeLimit: map.capacity, insert: true, fold: true };
    let entry: Placement | undefined;
    // An entry is free for each admitted end, but other ends may come and go around the probe.
    while (entry === undefined) {
      const serial = Number(Atomics.add(this.#serial, 0, 1n)) + 1;
      entry = map.getOrInsert((serial * ROLES + role) * MAX_THREADS, probing);
    }
    const at = map.valueAt(entry.index);
    // Joining is resuming. The maker's own position will not do: a cleaner may be past this entry.
    if (role === READER) this.#core.readers.activate(at);
    Atomics.store(this.#words, at + UNATTACHED, attachTokenOf(entry.key));
    map.finishInit(entry.index);
    return entry.key;
  }

  /** Takes the end `id` for the calling thread, and returns its index in its map. */
  take(role: Role, id: number, action: string): number {
    const map = this.#mapOf(role);
    const entry = roleOf(id) === role && id >= MAX_THREADS
      ? map.getOrInsert(id, { probeLimit: 1, insert: false, fold: true })
      : undefined;
    if (entry === undefined || entry.inProgress) {
      throw new Error(`Cannot ${action}: end ${id} is closed or evicted`);
    }
    const at = map.valueAt(entry.index) + UNATTACHED;
    const token = attachTokenOf(id);
    if (Atomics.compareExchange(this.#words, at, token, 0) !== token) {
      throw new Error(
        `Cannot ${action}: end ${id} is attached already; call share() once for each thread`,
      );
    }
    return entry.index;
  }

  /** Whether the end `id` is still registered, at `index`. */
  has(id: number, index: number): boolean {
    return this.#mapOf(roleOf(id)).keyAt(index) === id;
  }

  /** Whether one writer is left, and all others have closed. An evicted one might not be dead. */
  get hasOneWriter(): boolean {
    const words = this.#words;
    return Atomics.load(words, COUNT + WRITER) === 1 &&
      Atomics.load(words, EVICTED) === 0;
  }

  /** Like `remove`, on behalf of another thread. */
  evict(id: number): boolean {
    if (roleOf(id) === WRITER) Atomics.store(this.#words, EVICTED, 1);
    return this.remove(id, true);
  }

  /** Removes the end `id`, and tears down if it was the last. False if it is gone already. */
  remove(id: number, mayHaveReserved: boolean): boolean {
    const core = this.#core;
    const role = roleOf(id);
    const map = this.#mapOf(role);
    const removed = map.remove(id, 0, (index) => {
      if (role === READER) core.readers.abandon(map.valueAt(index));
      else if (mayHaveReserved) abandonAllOf(core, index);
    });
    if (!removed) return false;
    if (Atomics.sub(this.#words, COUNT + role, 1) > 1) return true;

    // An evicted writer may have died in the middle of a single-writer run.
    if (role === WRITER) core.writes.catchUp();
    core.writes.raise(CLOSED);
    // A single writer does not touch that word, and must fail too.
    if (role === READER) core.writes.arm();
    (role === READER ? core.room : core.filled).wake();
    if (Atomics.sub(this.#words, OPEN_ROLES, 1) > 1) return true;
    try {
      core.cleanup();
    } finally {
      core.hooks.onDestroy?.();
    }
    return true;
  }

  #admit(role: Role, most: number): void {
    const at = COUNT + role;
    for (let count = Atomics.load(this.#words, at); count < most;) {
      const found = Atomics.compareExchange(this.#words, at, count, count + 1);
      if (found === count) return;
      count = found;
    }
    const [name, option] = role === READER
      ? ["reader", "maxReaders"]
      : ["writer", "maxThreads"];
    throw new RangeError(
      `Cannot share the ${name}: the Area has as many as ${option} allows, ${most}`,
    );
  }

  #mapOf(role: Role): ProbeMap {
    return role === READER ? this.#core.readerMap : this.#core.writerMap;
  }
}

function roleOf(id: number): Role {
  return Math.floor(id / MAX_THREADS) % ROLES as Role;
}

/** Never 0, and not the same for any two ends that use one entry close in time. */
function attachTokenOf(id: number): number {
  return (id / MAX_THREADS) << 1 | 1;
}
