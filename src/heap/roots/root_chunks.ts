/**
 * Where roots are kept, so that any collector can read them: chunks of slots, in pages of their
 * own. Some pages are set aside for this; further ones are borrowed from the free pages.
 *
 * | word        | written by              | meaning                               |
 * | ----------- | ----------------------- | ------------------------------------- |
 * | `tag`       | a claimant, by CAS      | the mutator that the chunk belongs to |
 * | `slot` × 63 | that mutator            | a reference (negated if weak), or 0   |
 *
 * A chunk is in use only while its tag is in the table of mutators. So one store gives up all of a
 * mutator's roots, with no lock, whether it closes or is evicted. A positive tag is always in use:
 * see kept_roots.ts.
 */
import { declareHint } from "../../memory/hints.ts";
import {
  MAX_THREADS,
  reuseCountOf,
  threadIndexOf,
} from "../../memory/thread_table.ts";
import type { Allocator } from "../allocator.ts";
import { OutOfMemoryError } from "../errors.ts";
import { PAGE_WORDS, ROOTS } from "../geometry.ts";
import type { Space } from "../space.ts";

const CHUNK_WORDS = 64;
/** The slots of a chunk follow its tag. */
export const CHUNK_SLOTS = CHUNK_WORDS - 1;
/** A mutator that has claimed this many chunks keeps another ready. */
const SPARE_FROM = 2;

function declareRootHints(words: Int32Array, page: number): void {
  declareHint?.(
    words,
    page * PAGE_WORDS,
    PAGE_WORDS,
    "what is given up without the lock is read again atomically before it is traced or claimed",
  );
}

function isOpen(space: Space, tag: number): boolean {
  return tag > 0 ||
    (tag !== 0 && Atomics.load(space.mutators, tag & MAX_THREADS - 1) === tag);
}

/** The tag of the mutator `id`; 0 if it has closed, or another has its thread index by now. */
export function tagOf(space: Space, id: number): number {
  const threadIndex = threadIndexOf(id);
  if (threadIndex >= space.mutators.length) return 0;
  // A mutator writes its reuse count before its tag, so this tag is no later than that count.
  const tag = Atomics.load(space.mutators, threadIndex);
  const reuseCount = Atomics.load(space.reuseCounts, threadIndex);
  return reuseCount === reuseCountOf(id) ? tag : 0;
}

/** Gives up every root of the mutator `id`. */
export function dropRoots(space: Space, id: number): void {
  const tag = tagOf(space, id);
  if (tag !== 0) {
    Atomics.compareExchange(space.mutators, threadIndexOf(id), tag, 0);
  }
}

/** The first words of the chunks with `tag`, which keeps them in use. It needs no lock. */
export function chunksTagged(space: Space, tag: number): number[] {
  const { kinds, words } = space;
  const chunks = [];
  for (let page = 0; tag !== 0 && page < kinds.length; page++) {
    if (kinds[page] !== ROOTS) continue;
    declareRootHints(words, page);
    const end = (page + 1) * PAGE_WORDS;
    for (let chunk = page * PAGE_WORDS; chunk < end; chunk += CHUNK_WORDS) {
      // A page that has no such chunk may have been freed, and hold objects by now.
      if (words[chunk] === tag && Atomics.load(kinds, page) === ROOTS) {
        chunks.push(chunk);
      }
    }
  }
  return chunks;
}

/** For the collector: visits every strong slot in use in a page of roots. */
export function visitRoots(
  space: Space,
  page: number,
  visit: (ref: number) => void,
): void {
  const { words } = space;
  for (const chunk of chunksInUse(space, page)) {
    for (let at = chunk + 1; at < chunk + CHUNK_WORDS; at++) {
      if (words[at] <= 0) continue;
      // An earlier collection may have seen this root go, and freed its object.
      const ref = Atomics.load(words, at);
      if (ref > 0) visit(ref);
    }
  }
}

/** Empties the weak slots of unmarked objects. Returns whether the page is in use. */
export function sweepRoots(
  space: Space,
  page: number,
  marks: Uint8Array,
): boolean {
  const { words } = space;
  const chunks = chunksInUse(space, page);
  for (const chunk of chunks) {
    for (let at = chunk + 1; at < chunk + CHUNK_WORDS; at++) {
      const ref = words[at];
      if (ref < 0 && marks[-ref] !== 1) Atomics.store(words, at, 0);
    }
  }
  return chunks.length > 0;
}

function chunksInUse(space: Space, page: number): number[] {
  const { words } = space;
  const chunks = [];
  declareRootHints(words, page);
  const end = (page + 1) * PAGE_WORDS;
  for (let chunk = page * PAGE_WORDS; chunk < end; chunk += CHUNK_WORDS) {
    // A borrowed page may be freed, and must then come after the last write of its last owner.
    // A kept tag has no table that would confirm it.
    const seen = page < space.firstPage ? words[chunk] : 1;
    const tag = seen > 0 ? Atomics.load(words, chunk) : seen;
    // A closed tag is erased, or it would come back into use when the serial numbers wrap. It may
    // have just been replaced by a kept one.
    if (
      isOpen(space, tag) ||
      (tag !== 0 && Atomics.compareExchange(words, chunk, tag, 0) > 0)
    ) chunks.push(chunk);
  }
  return chunks;
}

/** One mutator's chunks, each named by its first slot. Claiming one never collects. */
export class RootChunks {
  /** Whether a collection should make room before the next chunk is needed. */
  lacksSpare = false;
  readonly #space: Space;
  readonly #allocator: Allocator;
  readonly #tag: number;
  #claims = 0;
  #spare = 0;
  /** The page where the last chunk was found. */
  #searchFrom = 0;

  constructor(space: Space, allocator: Allocator, id: number) {
    this.#space = space;
    this.#allocator = allocator;
    // Never 0, and the thread index in its low bits.
    this.#tag = 1 << 31 | Math.imul(space.nextSerial(), MAX_THREADS) |
      threadIndexOf(id);
    Atomics.store(space.reuseCounts, threadIndexOf(id), reuseCountOf(id));
    Atomics.store(space.mutators, threadIndexOf(id), this.#tag);
  }

  /** Takes a chunk of empty slots. */
  claim(): number {
    const slots = this.#spare || this.#find();
    if (slots === 0) {
      throw new OutOfMemoryError(
        "Cannot add a root: the room set aside for roots is in use, and the heap has no free page for more",
      );
    }
    this.#spare = 0;
    if (++this.#claims >= SPARE_FROM && !this.claimSpare()) {
      this.lacksSpare = true;
      // Sends the next allocation down the path that looks at `lacksSpare`.
      this.#allocator.dropRuns();
    }
    return slots;
  }

  /** Gets a spare chunk, if there is room. */
  claimSpare(): boolean {
    this.lacksSpare = false;
    this.#spare ||= this.#find();
    return this.#spare !== 0;
  }

  /** Gives up a chunk whose slots are empty. It needs no lock. */
  release(slots: number): void {
    const isSetAside = !this.isBorrowed(slots);
    if (isSetAside) this.#searchFrom = Math.floor(slots / PAGE_WORDS);
    const becomesSpare = isSetAside && this.isBorrowed(this.#spare);
    Atomics.store(
      this.#space.words,
      (becomesSpare ? this.#spare : slots) - 1,
      0,
    );
    if (becomesSpare) this.#spare = slots;
  }

  /** Whether a chunk keeps a page from the objects, which an empty one should not do for long. */
  isBorrowed(slots: number): boolean {
    return slots >= this.#space.firstPage * PAGE_WORDS;
  }

  /** Gives up the spare chunk if it is borrowed, and says whether it was. */
  releaseBorrowed(): boolean {
    if (!this.isBorrowed(this.#spare)) return false;
    this.release(this.#spare);
    this.#spare = 0;
    return true;
  }

  #find(): number {
    const { firstPage, kinds } = this.#space;
    let slots = this.#claimIn(this.#searchFrom);
    for (let page = 0; slots === 0 && page < firstPage; page++) {
      slots = this.#claimIn(page);
    }
    slots ||= this.#borrowPage();
    for (let page = firstPage; slots === 0 && page < kinds.length; page++) {
      slots = this.#claimIn(page);
    }
    return slots;
  }

  #borrowPage(): number {
    const { kinds, words } = this.#space;
    // Nobody looks for chunks in it until it is blank.
    const page = this.#allocator.pages.takeBlank();
    if (page === 0) return 0;
    const chunk = page * PAGE_WORDS;
    words[chunk] = this.#tag;
    Atomics.store(kinds, page, ROOTS);
    this.#searchFrom = page;
    return chunk + 1;
  }

  #claimIn(page: number): number {
    const { kinds, words } = this.#space;
    if (Atomics.load(kinds, page) !== ROOTS) return 0;
    declareRootHints(words, page);
    const end = (page + 1) * PAGE_WORDS;
    for (let chunk = page * PAGE_WORDS; chunk < end; chunk += CHUNK_WORDS) {
      if (words[chunk] === this.#tag) continue;
      // A plain read could see a tag before the table of mutators does, and take it for closed.
      const tag = Atomics.load(words, chunk);
      if (isOpen(this.#space, tag)) continue;
      if (Atomics.compareExchange(words, chunk, tag, this.#tag) !== tag) {
        continue;
      }
      words.fill(0, chunk + 1, chunk + CHUNK_WORDS);
      this.#searchFrom = page;
      return chunk + 1;
    }
    return 0;
  }
}
