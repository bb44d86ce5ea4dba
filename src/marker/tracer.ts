import { blankMarkOf, sweeperOfPage } from "./marks.ts";
import { type ObjectModel, type RootSource, SEALED } from "./object_model.ts";
import { PrefetchTuner } from "./prefetch_tuner.ts";

/** A reference past the end of the marks is stale, and counts as marked too. */
const MARKED = 1;

/** The most children scanned at once, so a wide object cannot flood the stack. */
const SLICE = 256;
/** The rest of a wide object is shared from this many children up. */
const LONG_RANGE = 4 * SLICE;
/** How many of the oldest wide objects are looked at for one, so that looking stays cheap. */
const RANGES_SEARCHED = 16;
/** The most work in one run of the hot loop, which bounds the foreign references that it leaves. */
const BURST = 2048;
/** How many headers are loaded ahead of their scan. */
const FIFO_OBJECTS = 32;

/** Which sweeper a tracer works for, and how much room it starts with. */
export interface TracerOptions {
  readonly index: number;
  readonly count: number;
  readonly stackSize: number;
  /** `trace` stops once this many foreign references have piled up. */
  readonly forwardBatch: number;
}

/**
 * One thread's share of a marking: a private stack of objects that are marked
 * but not yet scanned, and the loop that scans them. It makes no atomic access.
 */
export class Tracer {
  /** Whether references into other sweepers' pages are set aside, unmarked. */
  forwards = false;
  /** The references set aside; the caller takes them and resets the count. */
  readonly foreign: Int32Array;
  foreignCount = 0;

  readonly #model: ObjectModel;
  readonly #options: TracerOptions;
  #pageMarks: Uint8Array | undefined;
  #stack: Int32Array;
  #bottom = 0;
  #top = 0;
  /** Where the foreign references of the last burst start. They reach to the end of the stack. */
  #foreignStart = 0;
  /** Pairs of word indices: what is left to scan of each wide object. */
  readonly #wide: number[] = [];
  readonly #tuner: PrefetchTuner;
  /** Pairs: where an object starts, and how many children it has. */
  readonly #fifo = new Int32Array(2 * FIFO_OBJECTS);

  constructor(
    model: ObjectModel,
    options: TracerOptions,
    tuner: PrefetchTuner = new PrefetchTuner(),
  ) {
    this.#tuner = tuner;
    // Spelt out, so that the engine finds one shape of each however the caller made them.
    const { words, stride, headerWords, marks, owners, pageShift } = model;
    this.#model = {
      words,
      stride,
      headerWords,
      marks,
      owners,
      pageShift,
    };
    const { index, count, stackSize, forwardBatch } = options;
    this.#options = { index, count, stackSize, forwardBatch };
    this.#stack = new Int32Array(options.stackSize);
    this.foreign = new Int32Array(options.forwardBatch + BURST + SLICE);
  }

  get hasWork(): boolean {
    return this.#top > this.#bottom || this.#wide.length > 0;
  }

  /** The object that has waited longest, or 0 if there is none to spare. */
  get oldest(): number {
    return this.#top - this.#bottom < 2 ? 0 : this.#stack[this.#bottom];
  }

  /** Whether so much is left of a wide object that `splitRange` can halve it. */
  get hasLongRange(): boolean {
    return this.#findLongRange() >= 0;
  }

  /** The sweeper that looks after the page of `ref`. */
  sweeperOf(ref: number): number {
    const model = this.#model;
    return sweeperOfPage(model, ref >> model.pageShift, this.#options.count);
  }

  /** Treats `ref` as a child of an object being scanned. */
  visit(ref: number): void {
    if (ref !== 0 && !(this.forwards && this.#setAside(ref))) this.mark(ref);
  }

  /** Marks and queues `ref`, whoever owns it, unless it is marked already. */
  mark(ref: number): void {
    const { marks, pageShift } = this.#model;
    if ((marks[ref] ?? MARKED) === MARKED) return;
    marks[ref] = MARKED;
    if (this.#pageMarks !== undefined) this.#pageMarks[ref >> pageShift] = 1;
    this.push(ref);
  }

  /** Queues an object that is marked. */
  push(ref: number): void {
    this.#reserve(1);
    this.#stack[this.#top++] = ref;
  }

  /** Queues the children `words[from..to)` of an object that is marked. */
  pushRange(from: number, to: number): void {
    this.#wide.push(from, to);
  }

  /** Scans about `budget` objects and references; returns the unspent part. */
  trace(budget: number): number {
    const { forwardBatch } = this.#options;
    const granted = budget;
    const { prefetches } = this.#tuner;
    while (budget > 0 && this.foreignCount < forwardBatch) {
      const waiting = this.#top - this.#bottom;
      if (prefetches && waiting > 1) budget -= this.#scanPrefetching();
      else if (waiting > 0) budget -= this.#scanBurst(Math.min(budget, BURST));
      else if (this.#wide.length > 0) budget -= this.#scanSlice();
      else break;
    }
    this.#tuner.note(granted - budget);
    return budget;
  }

  /**
   * Visits `roots` and scans about `budget` objects and references, whoever owns them. It sets the
   * `pageMarks` of the pages in which it marks, or all of them if it leaves work: doing so in the hot
   * loop would cost a marking up to a quarter more.
   */
  traceBriefly(roots: RootSource, budget: number, pageMarks: Uint8Array): void {
    this.forwards = false;
    this.#pageMarks = pageMarks;
    roots((ref) => this.visit(ref));
    while (budget > 0 && this.hasWork) {
      budget -= this.#top > this.#bottom
        ? this.#scanPrefetching()
        : this.#scanSlice();
    }
    this.#pageMarks = undefined;
    if (this.hasWork) pageMarks.fill(1);
  }

  /**
   * Moves every other one of the oldest objects to `into`, and returns how
   * many. Old entries are the large subgraphs, so neither side gets them all.
   */
  split(into: Int32Array): number {
    const stack = this.#stack;
    const bottom = this.#bottom;
    const count = Math.min(into.length, (this.#top - bottom) >> 1);
    for (let i = count - 1; i >= 0; i--) {
      into[i] = stack[bottom + 2 * i];
      stack[bottom + count + i] = stack[bottom + 2 * i + 1];
    }
    this.#bottom += count;
    return count;
  }

  /** Gives up the far half of a long range, as the arguments of `pushRange`. */
  splitRange(): [from: number, to: number] {
    const wide = this.#wide;
    const at = this.#findLongRange();
    const to = wide[at + 1];
    return [wide[at + 1] = wide[at] + (to - wide[at] >> 1), to];
  }

  /** Drops all work, and gives back the memory of a stack that has grown. */
  reset(): void {
    const { stackSize } = this.#options;
    this.#bottom =
      this.#top =
      this.foreignCount =
      this.#wide.length =
        0;
    if (this.#stack.length > stackSize) this.#stack = new Int32Array(stackSize);
  }

  /** Scans from the stack, deals with what the hot loop left, and returns the work done. */
  #scanBurst(budget: number): number {
    const { words, stride, headerWords } = this.#model;
    const ref = this.#stack[this.#top - 1];
    const children = words[ref * stride] | 0;
    // A sweeper that was left behind reads freed cells, whose count may be anything.
    if (children >>> 0 > SLICE) {
      const first = ref * stride + headerWords;
      this.#top--;
      if (children > 0) this.pushRange(first, first + children);
      else if (children === SEALED) this.visit(words[first] | 0);
      return 1;
    }
    this.#reserve(children + 1);
    const left = this.#scanStack(budget);
    const stack = this.#stack;
    for (let at = this.#foreignStart; at < stack.length; at++) {
      this.visit(stack[at]);
    }
    return budget - left;
  }

  /**
   * The hot loop: `visit` is written out, every field is in a local, and the last child found is
   * scanned next without going through the stack.
   *
   * Children are taken in the order that makes that one the object's neighbour,
   * whether parents were made before their children or after. The hardware then
   * prefetches: the other order takes three times as long on a large tree.
   *
   * A child with another sweeper's blank mark is foreign, and is left unmarked at the far end of
   * the stack: any call in here, even a rare one, slows every object.
   */
  #scanStack(budget: number): number {
    const { words, marks } = this.#model;
    const mask = this.forwards ? 255 : MARKED;
    const ours = blankMarkOf(this.#options.index) & mask;
    const stride = this.#model.stride | 0;
    const headerWords = this.#model.headerWords | 0;
    const stack = this.#stack;
    const bottom = this.#bottom | 0;
    let foreignStart = stack.length | 0;
    let top = this.#top - 1 | 0;
    let ref = stack[top];
    budget |= 0;

    do {
      let at = Math.imul(ref, stride);
      const children = words[at] | 0;
      if (children >>> 0 > SLICE || (top + children | 0) >= foreignStart) break;
      budget = budget - children - 1 | 0;
      at = at + headerWords | 0;
      // The loop below, unrolled for two references: it saves a binary tree up to a quarter of its time.
      if (children === 2) {
        let far = words[at] | 0;
        let near = words[at + 1 | 0] | 0;
        if (far > ref) {
          const first = far;
          far = near;
          near = first;
        }
        ref = 0;
        if (far !== 0) {
          const mark = marks[far] ?? MARKED;
          if ((mark & mask) === ours) marks[ref = far] = MARKED;
          else if (mark !== MARKED) {
            stack[foreignStart = foreignStart - 1 | 0] = far;
          }
        }
        if (near !== 0) {
          const mark = marks[near] ?? MARKED;
          if ((mark & mask) === ours) {
            marks[near] = MARKED;
            if (ref !== 0) {
              stack[top] = ref;
              top = top + 1 | 0;
            }
            ref = near;
          } else if (mark !== MARKED) {
            stack[foreignStart = foreignStart - 1 | 0] = near;
          }
        }
        if (ref === 0 && top > bottom) ref = stack[top = top - 1 | 0];
        continue;
      }
      let end = at + children | 0;
      let step = 1;
      if (children > 1 && (words[at] | 0) > ref) {
        end = at - 1 | 0;
        at = end + children | 0;
        step = -1;
      }
      ref = 0;
      for (; at !== end; at = at + step | 0) {
        const child = words[at] | 0;
        if (child === 0) continue;
        const mark = marks[child] ?? MARKED;
        if (mark === MARKED) continue;
        if ((mark & mask) === ours) {
          marks[child] = MARKED;
          if (ref !== 0) {
            stack[top] = ref;
            top = top + 1 | 0;
          }
          ref = child;
        } else stack[foreignStart = foreignStart - 1 | 0] = child;
      }
      if (ref === 0 && top > bottom) ref = stack[top = top - 1 | 0];
    } while (ref !== 0 && budget > 0);

    if (ref !== 0) stack[top++] = ref;
    this.#top = top;
    this.#foreignStart = foreignStart;
    return budget;
  }

  /**
   * Moves the top of the stack through a FIFO, loading each header on the way in, so that their
   * cache misses overlap. Returns the work done.
   */
  #scanPrefetching(): number {
    const { words, stride, headerWords } = this.#model;
    const fifo = this.#fifo;
    const count = Math.min(FIFO_OBJECTS, this.#top - this.#bottom);
    const first = this.#top -= count;
    for (let i = 0; i < count; i++) {
      const start = fifo[2 * i] = Math.imul(this.#stack[first + i], stride);
      fifo[2 * i + 1] = words[start];
    }
    let work = count;
    for (let i = 0; i < count; i++) {
      const from = fifo[2 * i] + headerWords;
      const children = fifo[2 * i + 1] === SEALED ? 1 : fifo[2 * i + 1];
      if (children > SLICE / FIFO_OBJECTS) {
        this.pushRange(from, from + children);
      } else {
        for (let at = from; at < from + children; at++) {
          this.visit(words[at] | 0);
        }
        work += children;
      }
    }
    return work;
  }

  /** Sets `ref` aside if it lies in another sweeper's page. */
  #setAside(ref: number): boolean {
    if (this.sweeperOf(ref) === this.#options.index) return false;
    this.foreign[this.foreignCount++] = ref;
    return true;
  }

  #findLongRange(): number {
    const wide = this.#wide;
    const end = Math.min(wide.length, 2 * RANGES_SEARCHED);
    for (let at = 0; at < end; at += 2) {
      if (wide[at + 1] - wide[at] >= LONG_RANGE) return at;
    }
    return -1;
  }

  #scanSlice(): number {
    const { words } = this.#model;
    const wide = this.#wide;
    const from = wide[wide.length - 2];
    const end = wide[wide.length - 1];
    const to = Math.min(from + SLICE, end);
    if (to === end) wide.length -= 2;
    else wide[wide.length - 2] = to;
    for (let at = from; at < to; at++) this.visit(words[at] | 0);
    return to - from;
  }

  #reserve(extra: number): void {
    if (this.#top + extra <= this.#stack.length) return;
    const waiting = this.#stack.subarray(this.#bottom, this.#top);
    const needed = 2 * (waiting.length + extra);
    if (needed > this.#stack.length) this.#stack = new Int32Array(needed);
    this.#stack.set(waiting);
    this.#bottom = 0;
    this.#top = waiting.length;
  }
}

/**
 * While no tracer is alive, an engine may forget their shape, and with it their compiled code. The
 * next marking then takes twice as long.
 */
export const SHAPE_KEEPER: Tracer = new Tracer({
  words: new Int32Array(0),
  stride: 0,
  headerWords: 0,
  marks: new Uint8Array(0),
  owners: new Uint16Array(0),
  pageShift: 0,
}, { index: 0, count: 1, stackSize: 0, forwardBatch: 0 });
