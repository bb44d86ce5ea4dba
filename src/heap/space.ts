/**
 * The parts of a heap's memory, in order.
 *
 * | part          | written by            | holds                                              |
 * | ------------- | --------------------- | -------------------------------------------------- |
 * | `control`     | see its words, below  | counters, and the state of the marks               |
 * | `stats`       | the collector         | see stats.ts                                       |
 * | `lock`        |                       | the GC lock                                        |
 * | `poolState`   |                       | see marker/pool_layout.ts                          |
 * | `mutators`    | each mutator; `evict` | by thread index, the tag of the open mutator, or 0 |
 * | `reuseCounts` | each mutator          | by thread index, the rest of that mutator's id     |
 * | `kinds`       | allocators; the sweep | by page, what it holds                             |
 * | `owners`      | allocators            | by page, the index of the last thread to allocate  |
 * | `partial`     | the sweep; allocators | by page, its kind if it has free cells to claim    |
 * | `oldCounts`   | the sweep             | by page, the objects that survived in it           |
 * | `touched`     | mutators; the sweep   | by page, 1 if a young collection must look at it   |
 * | `cards`       | the barrier; the sweep| see remembered_set.ts                              |
 * | `marks`       | the marker            | a byte a granule, 1 where an old object starts     |
 * | `allocEpochs` | allocators; the sweep | only in checked mode: see references.ts            |
 * | `words`       |                       | the pages; the first few are kept for roots        |
 *
 * Mutators touch these only under the thread lock and the collector only under the GC lock, which
 * is what orders their plain accesses.
 */
import { Gate } from "../gc/gate.ts";
import { createGate, gateByteLength } from "../gc/options.ts";
import { type ClaimNotes, notesAt, privateNotes } from "../ring/claim_notes.ts";
import { threadIndexOf } from "../memory/thread_table.ts";
import { PoolState } from "../marker/pool_state.ts";
import type { ObjectModel } from "../marker/object_model.ts";
import {
  CACHE_LINE_BYTES,
  cacheLinesFor,
  type Handle,
  Region,
} from "../memory/region.ts";
import {
  GRANULE_WORDS,
  HEADER_WORDS,
  PAGE_BYTES,
  PAGE_CARDS,
  PAGE_GRANULES,
  PAGE_SHIFT,
  ROOTS,
} from "./geometry.ts";
import { type HeapOptions, type Settings, settingsOf } from "./options.ts";
import { settingWords } from "./options.ts";
import { STATS_WORDS } from "./stats.ts";

// The words of `control`.
/** Rises before each marking, which takes back every thread's free cells. */
export const EPOCH = 0;
/** Numbers mutators and rings, so that nothing left of one can name a later one in its place. */
const SERIAL = 1;
/** No page from this one on has ever been freed, so the free ones among them are still blank. */
export const BLANK_FROM = 2;
/** One of the three states below. */
export const MARK_STATE = 3;
/** The first of the words of generations.ts. */
export const GENERATIONS = 4;

/** Exactly the objects that survived the last collection are marked. */
export const EXACT = 0;
/** All of those are marked, but a stalled sweeper may yet mark any other cell. */
export const CONSERVATIVE = 1;
/** A collection is under way or has been given up, so the marks mean nothing. */
export const INCOMPLETE = 2;

/** A page of roots has four chunks for each of this many threads. */
const THREADS_PER_ROOT_PAGE = 12;
/** A small heap sets aside no more than this, and uses free pages when that is used up. */
const FEW_ROOT_PAGES = 4;
const PAGES_PER_ROOT_PAGE = 400;
const LEAST_SWEEPERS = 16;
const POOL_BYTES_PER_PAGE = 12;

function measure({ kibibytes, maxThreads, checked }: Settings) {
  const objectPages = Math.floor(kibibytes * 1024 / PAGE_BYTES);
  const rootPages = Math.ceil(Math.min(
    maxThreads / THREADS_PER_ROOT_PAGE,
    Math.max(FEW_ROOT_PAGES, objectPages / PAGES_PER_ROOT_PAGE),
  ));
  const pages = rootPages + objectPages;
  const granules = pages * PAGE_GRANULES;
  let end = CACHE_LINE_BYTES;
  const part = (bytes: number) => {
    const at = end;
    end += cacheLinesFor(bytes) * CACHE_LINE_BYTES;
    return { at, bytes };
  };
  const parts = {
    control: part(CACHE_LINE_BYTES),
    stats: part(STATS_WORDS * 4),
    lock: part(gateByteLength("GcLock", { maxThreads })),
    poolState: part(Math.max(
      PoolState.wordsFor(Math.max(maxThreads, LEAST_SWEEPERS)) * 4,
      pages * POOL_BYTES_PER_PAGE,
    )),
    mutators: part(maxThreads * 4),
    reuseCounts: part(maxThreads * 4),
    kinds: part(pages),
    owners: part(pages * 2),
    partial: part(pages),
    oldCounts: part(pages * 2),
    // Whole words, since it is searched a word at a time.
    touched: part(pages + 3 & ~3),
    cards: part(pages * PAGE_CARDS),
    marks: part(granules),
    allocEpochs: part(checked ? granules : 0),
    words: part(pages * PAGE_BYTES),
  };
  return { parts, rootPages, byteLength: end };
}

interface ViewType<View> {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

/** Bytes as words, to handle four at once. */
export function asWords(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

/** One thread's views of a heap. */
export class Space {
  readonly region: Region<"Heap">;
  readonly settings: Settings;
  readonly control: Int32Array;
  readonly stats: Int32Array;
  readonly lock: Handle<"GcLock">;
  readonly poolState: PoolState;
  readonly mutators: Int32Array;
  readonly reuseCounts: Int32Array;
  readonly kinds: Uint8Array;
  readonly owners: Uint16Array;
  readonly partial: Uint8Array;
  readonly oldCounts: Uint16Array;
  readonly touched: Uint8Array;
  readonly cards: Uint8Array;
  readonly marks: Uint8Array;
  readonly allocEpochs: Uint8Array;
  readonly words: Int32Array;
  /** The pages before this one always hold roots. */
  readonly firstPage: number;
  /** The room for objects. */
  readonly maxBytes: number;

  static byteLength(options: HeapOptions): number {
    return measure(settingsOf(settingWords(options))).byteLength;
  }

  static create(options: HeapOptions): Space {
    const bytes = Space.byteLength(options);
    const region = Region.create("Heap", bytes, options, settingWords(options));
    const space = new Space(region);
    const { maxThreads } = space.settings;
    const { buffer, byteOffset } = space.lock;
    const { stallWarningMs } = options;
    createGate(
      "GcLock",
      { buffer, byteOffset, maxThreads, stallWarningMs },
      true,
    );
    space.kinds.fill(ROOTS, 0, space.firstPage);
    return space;
  }

  constructor(region: Region<"Heap">) {
    this.region = region;
    this.settings = settingsOf(region.settings);
    const { parts, rootPages } = measure(this.settings);
    const { buffer, byteOffset } = region.handle;
    const view = <View>(Type: ViewType<View>, name: keyof typeof parts) => {
      const { at, bytes } = parts[name];
      return new Type(buffer, byteOffset + at, bytes / Type.BYTES_PER_ELEMENT);
    };
    this.control = view(Int32Array, "control");
    this.stats = view(Int32Array, "stats");
    this.lock = this.handleAt("GcLock", byteOffset + parts.lock.at);
    this.poolState = new PoolState(view(Int32Array, "poolState"));
    this.mutators = view(Int32Array, "mutators");
    this.reuseCounts = view(Int32Array, "reuseCounts");
    this.kinds = view(Uint8Array, "kinds");
    this.owners = view(Uint16Array, "owners");
    this.partial = view(Uint8Array, "partial");
    this.oldCounts = view(Uint16Array, "oldCounts");
    this.touched = view(Uint8Array, "touched");
    this.cards = view(Uint8Array, "cards");
    this.marks = view(Uint8Array, "marks");
    this.allocEpochs = view(Uint8Array, "allocEpochs");
    this.words = view(Int32Array, "words");
    this.firstPage = rootPages;
    this.maxBytes = (this.kinds.length - rootPages) * PAGE_BYTES;
  }

  /** The handle of a primitive that lies inside the heap. */
  handleAt<Kind extends string>(kind: Kind, byteOffset: number): Handle<Kind> {
    return { ...this.region.handle, kind, byteOffset };
  }

  lockRegion(): Region<"GcLock"> {
    return Region.attach("GcLock", this.lock);
  }

  /** The notes of the heap's rings, which lie in the places of its lock: for the mutator `id`, if any. */
  claimNotes(id?: number): ClaimNotes {
    const { threads } = new Gate(this.lockRegion());
    const own = id === undefined
      ? privateNotes()
      : notesAt(threads, threadIndexOf(id));
    return { tables: [threads], own: () => own };
  }

  /** A number that nothing else in this heap has had lately. */
  nextSerial(): number {
    return Atomics.add(this.control, SERIAL, 1) + 1 | 0;
  }

  /** The heap as the marker sees it. */
  model(): ObjectModel {
    return {
      words: this.words,
      stride: GRANULE_WORDS,
      headerWords: HEADER_WORDS,
      marks: this.marks,
      owners: this.owners,
      pageShift: PAGE_SHIFT,
    };
  }
}
