import type { ObjectModel } from "./object_model.ts";

/** The most children scanned at once, so a wide object cannot flood the stack. */
const SLICE = 256;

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
  setsAside = false;
  /** The references set aside; the caller takes them and resets the count. */
  readonly foreign: Int32Array;
  foreignCount = 0;

  readonly #model: ObjectModel;
  readonly #options: TracerOptions;
  #stack: Int32Array;
  #bottom = 0;
  #top = 0;
  /** Pairs of word indices: what is left to scan of each wide object. */
  readonly #wide: number[] = [];

  constructor(model: ObjectModel, options: TracerOptions) {
    this.#model = model;
    this.#options = options;
    this.#stack = new Int32Array(options.stackSize);
    this.foreign = new Int32Array(options.forwardBatch + SLICE);
  }

  get hasWork(): boolean {
    return this.#top > this.#bottom || this.#wide.length > 0;
  }

  /** The object that has waited longest, or 0 if there is none to spare. */
  get oldest(): number {
    return this.#top - this.#bottom < 2 ? 0 : this.#stack[this.#bottom];
  }

  /** The sweeper that looks after the page of `ref`. */
  homeOf(ref: number): number {
    const { owners, pageShift } = this.#model;
    return (owners[ref >> pageShift] | 0) % this.#options.count;
  }

  /** Treats `ref` as a child of an object being scanned. */
  visit(ref: number): void {
    if (ref === 0) return;
    if (this.setsAside && this.homeOf(ref) !== this.#options.index) {
      this.foreign[this.foreignCount++] = ref;
    } else this.mark(ref);
  }

  /** Marks and queues `ref`, whoever owns it, unless it is marked already. */
  mark(ref: number): void {
    const { marks } = this.#model;
    if (marks[ref] !== 0) return;
    marks[ref] = 1;
    this.push(ref);
  }

  /** Queues an object that is marked. */
  push(ref: number): void {
    this.#reserve(1);
    this.#stack[this.#top++] = ref;
  }

  /** Scans about `budget` objects and references; returns the unspent part. */
  trace(budget: number): number {
    const { forwardBatch } = this.#options;
    while (budget > 0 && this.foreignCount < forwardBatch) {
      if (this.#top > this.#bottom) budget = this.#scanStack(budget);
      else if (this.#wide.length > 0) budget -= this.#scanSlice();
      else break;
    }
    return budget;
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

  // The hot loop: `visit` is written out, with every field in a local.
  #scanStack(budget: number): number {
    const { words, stride, headerWords, marks, pageShift } = this.#model;
    const { index, forwardBatch } = this.#options;
    const { setsAside, foreign } = this;
    const stack = this.#stack;
    const room = stack.length;
    const bottom = this.#bottom;
    let top = this.#top;
    let foreignCount = this.foreignCount;
    let children = 0;

    while (top > bottom && budget > 0 && foreignCount < forwardBatch) {
      const ref = stack[top - 1];
      const start = Math.imul(ref, stride);
      children = words[start] | 0;
      if (children > SLICE || top + children > room) break;
      top--;
      budget -= children + 1;
      const end = start + headerWords + children;
      for (let at = start + headerWords; at < end; at++) {
        const child = words[at] | 0;
        if (child === 0) continue;
        if (
          setsAside && (child ^ ref) >> pageShift !== 0 &&
          this.homeOf(child) !== index
        ) {
          foreign[foreignCount++] = child;
        } else if (marks[child] === 0) {
          marks[child] = 1;
          stack[top++] = child;
        }
      }
    }

    this.#top = top;
    this.foreignCount = foreignCount;
    if (children <= SLICE) this.#reserve(children);
    else {
      const first = stack[--this.#top] * stride + headerWords;
      this.#wide.push(first, first + children);
    }
    return budget;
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
