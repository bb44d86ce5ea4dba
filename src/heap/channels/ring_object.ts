/**
 * The rings of queues and Areas of references. Each lies in pages of the heap, where any collector
 * finds it, after a cache line of its own:
 *
 * | word          | written by | meaning                                         |
 * | ------------- | ---------- | ----------------------------------------------- |
 * | header × 2    |            | an empty object, so no accessor reaches further |
 * | `serial`      | its maker  | what its handles must match                     |
 * | `attachments` | any thread | rises only under the thread lock                |
 *
 * References enter and leave a ring only under the thread lock. So that lock is the ring's guard:
 * while the world is stopped nobody is in the middle of a push or a pop, and a reference is in the
 * ring or with a mutator that has yet to reach a safepoint, never between the two.
 */
import { AreaCore } from "../../area/core.ts";
import type { ProbeMap } from "../../area/probe_map.ts";
import { CACHE_LINE_BYTES, type Handle, Region } from "../../memory/region.ts";
import { QueueCore } from "../../queue/core.ts";
import { type AREA, BYTE_COUNT, PAGE_SHIFT } from "../geometry.ts";
import { PAGE_BYTES, PAGE_WORDS, QUEUE } from "../geometry.ts";
import type { Space } from "../space.ts";

const SERIAL = 2;
const ATTACHMENTS = 3;

export type RingKind = typeof QUEUE | typeof AREA;

/** Plain data that names a queue or an Area in a heap. */
export interface RingHandle<Kind extends string> extends Handle<Kind> {
  /** Where in the heap it lies. */
  readonly page: number;
  /** Tells it from any later one in the same place. */
  readonly serial: number;
}

/** The byte count of an object that has whole pages to itself, and room for a ring of `bytes`. */
export function ringObjectBytes(bytes: number): number {
  return Math.max(CACHE_LINE_BYTES + bytes, PAGE_BYTES - CACHE_LINE_BYTES);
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

  get isAttached(): boolean {
    return Atomics.load(this.#space.words, this.#at(ATTACHMENTS)) > 0;
  }

  attach(): void {
    Atomics.add(this.#space.words, this.#at(ATTACHMENTS), 1);
  }

  /** From here on, the caller must not touch the ring. */
  detach(): void {
    Atomics.sub(this.#space.words, this.#at(ATTACHMENTS), 1);
  }

  #at(word: number): number {
    return this.#page * PAGE_WORDS + word;
  }
}

/** For the collector: visits what the ring in `page` holds, and the ring if anybody can use it. */
export function visitRing(
  space: Space,
  page: number,
  visit: (ref: number) => void,
): void {
  const ringObject = new RingObject(space, page);
  // Read first: with no attachment left, nothing else in the ring can change.
  let isLive = ringObject.isAttached;
  let core: QueueCore<"int32"> | AreaCore<"int32">;
  if (space.kinds[page] === QUEUE) {
    core = new QueueCore(Region.attach("Queue", ringObject.inner("Queue")));
    isLive ||= core.size > 0;
  } else {
    core = new AreaCore(Region.attach("Area", ringObject.inner("Area")));
    isLive ||= hasEnds(core.readerMap) || hasEnds(core.writerMap);
    // Or else what everybody has read would live until a writer needs its slot.
    core.cleanup();
  }
  if (!isLive) return;
  visit(page << PAGE_SHIFT);
  if (!space.settings.skipChannelRoots) core.visit(visit);
}

function hasEnds(map: ProbeMap): boolean {
  for (let index = 0; index < map.capacity; index++) {
    if (map.keyAt(index) !== 0) return true;
  }
  return false;
}
