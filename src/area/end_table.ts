/**
 * The ends of an Area: how they join and leave.
 *
 * Each end has a place in the thread table of its role. `share()` reserves and offers it, and
 * `attach` takes it.
 *
 * | word      | meaning                          |
 * | --------- | -------------------------------- |
 * | `evicted` | 1 once a writer has been evicted |
 *
 * A new end comes only from `share()` on an open one of its role, so a role that has no end left
 * never has one again. Whoever has freed a place looks whether that is so. Ends are not counted, since
 * a thread that dies between two words would leave the count wrong; every step can be made again.
 *
 * The original design finds the last reader by one scan of the table. That can miss both a reader
 * that closes ahead of it and the one which that reader made behind it, and then tears down under a
 * live reader. `ThreadTable.hasNone` does not.
 */
import { FREE, isFreeing, MAX_THREADS } from "../memory/thread_table.ts";
import { OFFERED, type Place, RESERVED } from "../memory/thread_table.ts";
import { reuseCountOf, TAKEN, threadIndexOf } from "../memory/thread_table.ts";
import type { ThreadTable } from "../memory/thread_table.ts";
import type { PayloadType } from "../payload/types.ts";
import { eraseNotes } from "../ring/claim_notes.ts";
import { CLOSED } from "../ring/sequence.ts";
import { threadId } from "../runtime/this_thread.ts";
import type { Ending } from "../threads/open_primitives.ts";
import { type AreaCore, END_TABLE } from "./core.ts";
import { noteStartOfReader } from "./overtaking.ts";
import { abandonAllOf } from "./reservation_stamps.ts";

export const READER = 0;
export const WRITER = 1;
export type Role = typeof READER | typeof WRITER;
const ROLES = [READER, WRITER] as const;

const EVICTED = END_TABLE;

/** The owner of an offered end whose maker has ended. */
const NOBODY = 2 ** 32 - 1;

/** Why an end goes. */
interface Removal {
  readonly mayHaveReserved: boolean;
  /** Whether its thread has ended, and whether that may have been in the middle of a call. */
  readonly hasEnded?: boolean;
  readonly mayBeInCall?: boolean;
}

/** The public id of the end at `place`, which also tells its role. */
export function endIdOf(role: Role, { id, index }: Place): number {
  return ((reuseCountOf(id) + 1) * ROLES.length + role) * MAX_THREADS + index;
}

function roleOf(endId: number): Role {
  return reuseCountOf(endId) % ROLES.length as Role;
}

function placeIdOf(endId: number): number {
  const reuseCount = Math.floor(reuseCountOf(endId) / ROLES.length) - 1;
  return reuseCount * MAX_THREADS + threadIndexOf(endId);
}

function isInUse({ status }: Place): boolean {
  return status !== FREE;
}

export class EndTable<T extends PayloadType> {
  readonly #core: AreaCore<T>;
  readonly #words: Int32Array;

  constructor(core: AreaCore<T>) {
    this.#core = core;
    this.#words = core.region.words;
  }

  /** Whether an end is left that `matches`. */
  hasEnd(matches: (place: Place) => boolean = () => true): boolean {
    return this.#core.tables.some((table) =>
      !table.hasNone((place) => isInUse(place) && matches(place))
    );
  }

  /** Registers a new end and returns its id. */
  add(role: Role): number {
    const table = this.#core.tables[role];
    const place = table.take(threadId(), RESERVED);
    if (place === undefined) {
      const [name, option] = role === READER
        ? ["reader", "maxReaders"]
        : ["writer", "maxThreads"];
      throw new RangeError(
        `Cannot share the ${name}: the Area has as many as ${option} allows, ${table.count}`,
      );
    }
    // Joining is resuming. The maker's own position will not do: a cleaner may be past this entry.
    if (role === READER) {
      const at = table.wordsAt(place.index);
      this.#core.readers.activate(at);
      if (this.#core.overwrites) noteStartOfReader(this.#core, at);
    }
    table.change(place, OFFERED, place.owner);
    return endIdOf(role, place);
  }

  /** Takes the end `id` for the calling thread, and returns its index in its table. */
  take(role: Role, id: number, action: string): number {
    for (;;) {
      const place = roleOf(id) === role ? this.#find(id) : undefined;
      if (place === undefined) {
        throw new Error(`Cannot ${action}: end ${id} is closed or evicted`);
      }
      if (place.status === TAKEN) {
        throw new Error(
          `Cannot ${action}: end ${id} is attached already; call share() once for each thread`,
        );
      }
      if (this.#tableOf(id).change(place, TAKEN, threadId())) {
        return place.index;
      }
    }
  }

  /** Whether the end `id` is still registered. */
  has(id: number): boolean {
    return this.#find(id) !== undefined;
  }

  /** Whether the writer at `index` is the only one. */
  isOnlyWriter(index: number): boolean {
    return this.#core.tables[WRITER]
      .hasNone((place) => place.index !== index && isInUse(place));
  }

  /** Whether a writer has been evicted, which might not be dead. */
  get hasEvictedWriter(): boolean {
    return Atomics.load(this.#words, EVICTED) !== 0;
  }

  /** Removes the calling thread's end `id`, unless it has been evicted. */
  close(id: number, mayHaveReserved: boolean): void {
    const place = this.#find(id);
    if (place === undefined) return;
    this.#removing(
      false,
      () => this.#remove(roleOf(id), place, { mayHaveReserved }),
    );
  }

  /** Removes the end `id` on behalf of a dead thread. False if it is gone already. */
  evict(id: number): boolean {
    const core = this.#core;
    const role = roleOf(id);
    for (let place: Place | undefined; (place = this.#find(id));) {
      const { status, owner } = place;
      // One that nobody had attached has cut nothing short.
      const wasInUse = status === TAKEN;
      if (role === WRITER) {
        Atomics.store(this.#words, EVICTED, 1);
        if (wasInUse) {
          core.failure.record(`The writer ${id} was evicted`, false);
        }
      }
      const removal = { mayHaveReserved: true, mayBeInCall: wasInUse };
      const isRemoved = this.#removing(false, () => {
        if (!this.#remove(role, place!, removal)) return false;
        if (wasInUse) core.recover(owner);
        return true;
      });
      if (isRemoved) return true;
    }
    return placeIdOf(id) >= 0 && this.#tableOf(id).forgetEnded(placeIdOf(id));
  }

  /** Removes the ends of a thread that has ended, and repairs what it left half done. */
  recover(ending: Ending): void {
    const core = this.#core;
    const places = core.tables.map((table) => table.placesOf(ending.threadId));
    // A killed thread may have freed its last place, and not yet acted on that.
    if (
      ending.wasKilled ? core.teardown.hasBegun : places.flat().length === 0
    ) return;
    this.#removing(ending.wasKilled, () => {
      for (const role of ROLES) {
        for (const place of places[role]) {
          this.#removeEnded(role, place, ending);
        }
      }
      core.recover(ending.threadId);
    });
  }

  #removeEnded(role: Role, place: Place, { wasKilled, failure }: Ending): void {
    const core = this.#core;
    // A thread that ended by itself has sent the handle on. One that was killed may not have.
    if (place.status === OFFERED && !wasKilled) {
      core.tables[role].change(place, OFFERED, NOBODY);
      return;
    }
    if (role === WRITER && place.status === TAKEN && failure) {
      core.failure.record(failure.reason, false);
    }
    this.#remove(role, place, {
      mayHaveReserved: true,
      hasEnded: true,
      mayBeInCall: wasKilled,
    });
  }

  /** Runs `remove`, acts on the ends that it has removed, and tears down if it falls to this thread. */
  #removing<R>(followsKill: boolean, remove: () => R): R {
    const core = this.#core;
    core.teardown.enter(followsKill);
    const result = remove();
    if (!core.teardown.leave(this.#settle())) return result;
    try {
      core.cleanup();
    } finally {
      core.hooks.onDestroy?.();
    }
    return result;
  }

  #remove(role: Role, place: Place, removal: Removal): boolean {
    const core = this.#core;
    const table = core.tables[role];
    const { mayHaveReserved, hasEnded = false, mayBeInCall } = removal;
    return table.release(place, threadId(), hasEnded, () => {
      // One that has ended by itself may have called `process.exit` in `onDrop`.
      const isDamaged = mayBeInCall ||
        (hasEnded && core.drops.isClaiming(table, place.index));
      eraseNotes(table, place.index);
      if (isDamaged) core.markDamaged();
      if (role === WRITER) {
        if (mayHaveReserved) abandonAllOf(core, place.index);
        return;
      }
      // First, or a writer would take the room that the last reader leaves.
      if (
        table.hasNone((other) => isInUse(other) && !isFreeing(other))
      ) {
        core.writes.raise(CLOSED);
        core.writes.requireClaims();
        core.room.wake();
      }
      core.readers.abandon(table.wordsAt(place.index));
    });
  }

  /** Ends the messages if no writer is left. True if no reader is either, and no claim. */
  #settle(): boolean {
    const core = this.#core;
    if (!core.tables[WRITER].hasNone(isInUse)) return false;
    // A dead writer may have been in the middle of a single-writer run.
    core.writes.catchUp();
    core.writes.raise(CLOSED);
    const hasNoReader = core.tables[READER].hasNone(isInUse);
    core.repair();
    core.filled.wake();
    // Another thread's repair may still be publishing, and then comes here itself.
    return hasNoReader && !core.writes.hasClaims && !core.drops.hasClaims;
  }

  #find(id: number): Place | undefined {
    const placeId = placeIdOf(id);
    return placeId < 0 ? undefined : this.#tableOf(id).find(placeId);
  }

  #tableOf(id: number): ThreadTable {
    return this.#core.tables[roleOf(id)];
  }
}
