/**
 * An end of an Area is one reader or one writer, held by one thread. This is what the two share.
 */
import { checkFunction, checkInteger, checkObject } from "../memory/checks.ts";
import type { PayloadType } from "../payload/types.ts";
import { type Handle, Region } from "../memory/region.ts";
import { warnOfUnknownOptions } from "../memory/warnings.ts";
import { RING_OPTIONS } from "../ring/options.ts";
import { requireStack } from "../memory/stack.ts";
import type { ClaimNotes } from "../ring/claim_notes.ts";
import * as termination from "../runtime/termination.ts";
import { type Opened, openPrimitive } from "../threads/open_primitives.ts";
import { checkId } from "../memory/thread_table.ts";
import { AreaCore, type AreaHooks, HOOKS } from "./core.ts";
import { EndTable, READER, type Role, WRITER } from "./end_table.ts";
import { OpenArea } from "./open_area.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { stopIfTerminated } = termination;

/** Plain data that names one end of an Area. It can be attached once. */
export interface AreaHandle<
  Kind extends "AreaReader" | "AreaWriter",
  T extends PayloadType = PayloadType,
  V = unknown,
> extends Handle<Kind> {
  /** The Area's payload type. */
  readonly type: T;
  /** Never set. It carries the type of the messages to `attach`. */
  readonly valueType?: V;
  /** The end's id, for `evict`. */
  readonly id: number;
}

const HOOK_NAMES = ["onDrop", "onDestroy"] as const;

/** The names of an Area's options. Programs give the whole of them to `attach` too. */
export const AREA_OPTIONS: readonly string[] = [
  ...RING_OPTIONS,
  "maxReaders",
  "maxThreads",
  "overflow",
  ...HOOK_NAMES,
];

/** Validates `hooks`, and returns a bit for each that is there. */
export function hookBits<T extends PayloadType>(
  action: string,
  hooks: AreaHooks<T>,
): number {
  checkObject(action, "hooks", hooks);
  return HOOK_NAMES.reduce((bits, name, i) => {
    if (hooks[name] === undefined) return bits;
    checkFunction(action, name, hooks[name]);
    return bits | (1 << i);
  }, 0);
}

/** Registers a new end, and returns its handle. */
export function shareEnd<
  Kind extends "AreaReader" | "AreaWriter",
  T extends PayloadType,
>(
  core: AreaCore<T>,
  kind: Kind,
  role: Role,
): AreaHandle<Kind, T> {
  requireStack();
  const id = new EndTable(core).add(role);
  return Object.freeze({
    ...core.region.handle,
    kind,
    type: core.payloads.type,
    id,
  });
}

export class End<T extends PayloadType> {
  readonly core: AreaCore<T>;
  readonly id: number;
  /** This end's index in the table of its role. */
  readonly index: number;
  readonly #name: string;
  readonly #ends: EndTable<T>;
  readonly #opened: Opened<OpenArea<T>> | undefined;
  closed = false;
  #isOnlyWriter = false;
  /** The releases in the writers' table when that was found out. */
  #knownAfter: number | undefined;

  /**
   * Takes the end that `handle` names. Whatever it throws, the handle can still be used. An Area in a
   * heap gives the heap's `notes`, and is left to the heap when a thread ends.
   */
  constructor(
    role: Role,
    handle: Handle & { id: number },
    hooks: AreaHooks<T>,
    notes?: ClaimNotes,
  ) {
    requireStack();
    const kind = role === READER ? "AreaReader" : "AreaWriter";
    const action = `attach the ${kind}`;
    const region = Region.attach("Area", handle, kind);
    const missing = region.settings[HOOKS] & ~hookBits(action, hooks);
    warnOfUnknownOptions(action, hooks, AREA_OPTIONS);
    if (missing !== 0) {
      const names = HOOK_NAMES.filter((_, i) => missing & (1 << i));
      throw new TypeError(
        `Cannot ${action}: the Area was created with ${
          names.join(" and ")
        }, which every attach must be given too, since functions do not cross threads`,
      );
    }
    this.core = new AreaCore(region, hooks, notes);
    this.id = checkInteger(action, "id", handle.id, 0, Number.MAX_SAFE_INTEGER);
    this.#name = role === READER ? "reader" : "writer";
    this.#ends = new EndTable(this.core);
    const opened = this.#opened = notes
      ? undefined
      : openPrimitive(region, (own) => new OpenArea(own, hooks));
    try {
      this.index = this.#ends.take(role, this.id, action);
    } catch (error) {
      opened?.close();
      throw error;
    }
    if (opened) {
      opened.primitive.openEnds++;
      this.core.selectors.checkReachable();
    }
    this.core.noteClaimsAt(this.core.tables[role], this.index);
    stopIfTerminated();
  }

  /** Whether another end has closed this one on its behalf. */
  get isEvicted(): boolean {
    return !this.closed && !this.#ends.has(this.id);
  }

  /** For an open writer. */
  get isOnlyWriter(): boolean {
    const { releases } = this.core.tables[WRITER];
    if (releases !== this.#knownAfter) {
      this.#isOnlyWriter = this.#ends.isOnlyWriter(this.index);
      this.#knownAfter = releases;
    }
    return this.#isOnlyWriter && !this.#ends.hasEvictedWriter;
  }

  /** Registers another end of this one's role, and returns its handle. */
  share<Kind extends "AreaReader" | "AreaWriter">(
    kind: Kind,
    role: Role,
  ): AreaHandle<Kind, T> {
    this.#knownAfter = undefined;
    return shareEnd(this.core, kind, role);
  }

  checkOpen(action: string): void {
    stopIfTerminated();
    if (this.closed) {
      throw new Error(`Cannot ${action}: this ${this.#name} is closed`);
    }
  }

  /** Like `checkOpen`, and also notices an eviction, at the cost of an atomic. */
  checkRegistered(action: string): void {
    this.checkOpen(action);
    if (this.isEvicted) throw this.evictedError(action);
  }

  evictedError(action: string): Error {
    return new Error(`Cannot ${action}: this ${this.#name} has been evicted`);
  }

  cleanup(): number {
    this.checkRegistered("clean up");
    return this.core.cleanup();
  }

  evict(id: number): boolean {
    this.checkRegistered("evict");
    if (checkId(id) === this.id) {
      throw new Error(`Cannot evict: id ${id} is this end's own; close it`);
    }
    requireStack();
    return this.#ends.evict(id);
  }

  /** `beforeLeaving` runs once it is sure that this end closes. */
  close(mayHaveReserved: boolean, beforeLeaving?: () => void): void {
    if (this.closed) return;
    stopIfTerminated();
    requireStack();
    if (this.core.dropping > 0) {
      throw new Error(
        `Cannot close the ${this.#name} from its own onDrop: the Area might be destroyed before that returns`,
      );
    }
    beforeLeaving?.();
    this.closed = true;
    this.core.filled.awaiting.wake(Infinity);
    this.core.room.awaiting.wake(Infinity);
    this.core.noteClaimsAt();
    try {
      this.#ends.close(this.id, mayHaveReserved);
    } finally {
      if (this.#opened) this.#opened.primitive.openEnds--;
      this.#opened?.close();
    }
  }
}
