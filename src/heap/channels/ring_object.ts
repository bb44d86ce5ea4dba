/**
 * The rings of queues and Areas of references. Each lies in pages of the heap, where any collector
 * finds it, after a cache line of its own:
 *
 * | word          | written by | meaning                                         |
 * | ------------- | ---------- | ----------------------------------------------- |
 * | header × 2    |            | an empty object, so no accessor reaches further |
 * | `serial`      | its maker  | what its handles must match                     |
 * | `closing`     | any thread | attachments that have closed, with calls pending |
 *
 * An open attachment keeps its ring alive with a root, so that it goes with its thread.
 *
 * References enter and leave a ring only under the thread lock. So that lock is the ring's guard:
 * while the world is stopped nobody is in the middle of a push or a pop, and a reference is in the
 * ring or with a mutator that has yet to reach a safepoint, never between the two.
 */
import { AreaCore } from "../../area/core.ts";
import { EndTable } from "../../area/end_table.ts";
import type { ClaimNotes } from "../../ring/claim_notes.ts";
import { FAILURE_CACHE_LINES } from "../../ring/failure.ts";
import type { Ending } from "../../threads/open_primitives.ts";
import { CHUNK_SLOTS, chunksTagged, tagOf } from "../roots/root_chunks.ts";
import { CACHE_LINE_BYTES, type Handle, Region } from "../../memory/region.ts";
import { QueueCore } from "../../queue/core.ts";
import { AREA, BYTE_COUNT, HEADER_WORDS, PAGE_SHIFT } from "../geometry.ts";
import { PAGE_BYTES, PAGE_WORDS, QUEUE } from "../geometry.ts";
import type { Space } from "../space.ts";

const HEADER_BYTES = 4 * HEADER_WORDS;
const SERIAL = 2;
const CLOSING = 3;

export type RingKind = typeof QUEUE | typeof AREA;

/** Plain data that names a queue or an Area in a heap. */
export interface RingHandle<Kind extends string> extends Handle<Kind> {
  /** Where in the heap it lies. */
  readonly page: number;
  /** Tells it from any later one in the same place. */
  readonly serial: number;
}

/**
 * The byte count of an object that has whole pages to itself, and room for a ring that takes
 * `bytesWith` a number of cache lines for its failure. Those get what is left of the last page.
 */
export function measureRingObject(
  bytesWith: (failureLines: number) => number,
): { byteCount: number; failureLines: number } {
  const least = CACHE_LINE_BYTES + bytesWith(1);
  const spare = Math.ceil((least + HEADER_BYTES) / PAGE_BYTES) * PAGE_BYTES -
    HEADER_BYTES - least;
  const failureLines = Math.min(
    1 + Math.floor(spare / CACHE_LINE_BYTES),
    FAILURE_CACHE_LINES,
  );
  const bytes = CACHE_LINE_BYTES + bytesWith(failureLines);
  return {
    byteCount: Math.max(bytes, PAGE_BYTES - CACHE_LINE_BYTES),
    failureLines,
  };
}

/** The heap object that holds one ring. */
export class RingObject {
  readonly #space: Space;
  readonly #page: number;

  constructor(space: Space, page: number) {
    this.#space = space;
    this.#page = page;
  }

  /** Finds the ring that `handle` names. Under the thread lock. */
  static open(
    space: Space,
    kind: RingKind,
    handleKind: string,
    handle: RingHandle<string>,
  ): RingObject {
    const { identity } = Region.attach("Heap", handle, handleKind);
    const { page, serial } = handle;
    const action = `attach the ${handleKind}`;
    if (identity !== space.region.identity) {
      throw new TypeError(`Cannot ${action}: it belongs to another heap`);
    }
    // Another thread may be making a ring in the page of a freed one; the load orders its serial.
    const isInHeap = space.kinds[page] !== undefined;
    if (
      !isInHeap || Atomics.load(space.kinds, page) !== kind ||
      space.words[page * PAGE_WORDS + SERIAL] !== serial
    ) {
      throw new Error(
        `Cannot ${action}: it has been freed, since it held nothing and no thread had it open`,
      );
    }
    return new RingObject(space, page);
  }

  /**
   * Turns a large object, in which a ring has been laid out, into a ring object. Under the thread
   * lock.
   */
  init(kind: RingKind): void {
    const { words, kinds } = this.#space;
    words[this.#at(BYTE_COUNT)] = 0;
    words[this.#at(SERIAL)] = this.#space.nextSerial();
    Atomics.store(kinds, this.#page, kind);
  }

  /** The handle of the primitive itself. */
  inner<Kind extends string>(kind: Kind): Handle<Kind> {
    const start = this.#space.words.byteOffset + this.#page * PAGE_BYTES;
    return this.#space.handleAt(kind, start + CACHE_LINE_BYTES);
  }

  handle<Kind extends string>(kind: Kind): RingHandle<Kind> {
    const serial = this.#space.words[this.#at(SERIAL)];
    return { ...this.#space.region.handle, kind, page: this.#page, serial };
  }

  /** The reference of the object. */
  get granule(): number {
    return this.#page << PAGE_SHIFT;
  }

  get hasClosingAttachment(): boolean {
    return Atomics.load(this.#space.words, this.#at(CLOSING)) > 0;
  }

  /** Counts an attachment that is about to give up its root, or takes that back. */
  countClosing(change: 1 | -1): void {
    Atomics.add(this.#space.words, this.#at(CLOSING), change);
  }

  /** The heap's `notes`, as this ring uses them. */
  notesIn(notes: ClaimNotes): ClaimNotes {
    return { ...notes, serial: this.#space.words[this.#at(SERIAL)] };
  }

  /** A view of the ring, which must not be freed meanwhile. */
  view(notes: ClaimNotes): QueueCore<"int32"> | AreaCore<"int32"> {
    notes = this.notesIn(notes);
    return Atomics.load(this.#space.kinds, this.#page) === QUEUE
      ? new QueueCore(Region.attach("Queue", this.inner("Queue")), notes)
      : new AreaCore(Region.attach("Area", this.inner("Area")), {}, notes);
  }

  #at(word: number): number {
    return this.#page * PAGE_WORDS + word;
  }
}

/** For the collector: visits what the ring in `page` holds, and the ring if anybody can use it. */
export function visitRing(
  space: Space,
  page: number,
  notes: ClaimNotes,
  visit: (ref: number) => void,
): void {
  const ringObject = new RingObject(space, page);
  // Read first: with no attachment left, nothing else in the ring can change.
  let isLive = ringObject.hasClosingAttachment;
  const core = ringObject.view(notes);
  // A claim that a stack overflow left would hide the references behind it.
  core.repair();
  if (core instanceof QueueCore) isLive ||= core.size > 0;
  else {
    isLive ||= new EndTable(core).hasEnd();
    // Or else what everybody has read would live until a writer needs its slot.
    core.cleanup();
  }
  if (isLive) visit(ringObject.granule);
  if (!space.settings.skipChannelRoots) core.visit(visit);
}

function holdsRing({ kinds }: Space, page: number): boolean {
  const kind = page < kinds.length && Atomics.load(kinds, page);
  return kind === QUEUE || kind === AREA;
}

/** The pages of all rings, while no collection can run. */
export function allRings(space: Space): number[] {
  return [...space.kinds.keys()].filter((page) => holdsRing(space, page));
}

/** The pages of the rings that the mutator `id` has attached. */
export function ringsRootedBy(space: Space, id: number): Set<number> {
  const pages = new Set<number>();
  for (const chunk of chunksTagged(space, tagOf(space, id))) {
    for (let at = chunk + 1; at <= chunk + CHUNK_SLOTS; at++) {
      const ref = space.words[at];
      if (ref > 0 && holdsRing(space, ref >> PAGE_SHIFT)) {
        pages.add(ref >> PAGE_SHIFT);
      }
    }
  }
  return pages;
}

/** Repairs the ring in `page` after a thread has ended, whose notes have been erased. */
export function recoverRing(
  space: Space,
  page: number,
  ending: Ending,
  closesEnds: boolean,
): void {
  const core = new RingObject(space, page).view(space.claimNotes());
  if (ending.wasKilled) core.markDamaged();
  if (closesEnds && core instanceof AreaCore) {
    new EndTable(core).recover(ending);
  } else core.recover(ending.threadId);
}
