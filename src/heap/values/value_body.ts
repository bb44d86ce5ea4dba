/**
 * Where the words of a stored value lie in the heap, and whether they are still there.
 *
 * A value's reference is that of a sealed cell, which names its body. The body is one chunk of
 * words, or an object that refers to several. No chunk is larger than a page, so a value of up to
 * 36 MiB needs no free pages in a row, and marking it costs one object for each.
 *
 * A cell is never made twice in one epoch. So the cell and its birth name a value for good.
 */
import { SEALED } from "../../marker/object_model.ts";
import { refusal } from "../../memory/checks.ts";
import { declareHint } from "../../memory/hints.ts";
import { Deadline } from "../../wait/deadline.ts";
import { OutOfMemoryError } from "../errors.ts";
import * as geometry from "../geometry.ts";
import type { MutatorCore } from "../mutator_core.ts";
import type { SafepointState } from "../safepoint_state.ts";
import * as space from "../space.ts";
import { hashOfText, MOST_VALUE_BYTES } from "./value_format.ts";
import { withWordsOf } from "./value_writer.ts";

// Local constants, for the reason that accessors.ts gives.
const { GRANULE_WORDS, HEADER_WORDS, PAGE_SHIFT, REF_COUNT } = geometry;
const { VALUE, VALUE_BIRTH, VALUE_BODY } = geometry;
const { EPOCH } = space;
const CHUNK_WORDS = geometry.PAGE_WORDS - HEADER_WORDS;

/** The word of a cell that has the seed of its value's hashes. */
const VALUE_SEED = VALUE_BIRTH + 1;

const seeds = new WeakMap<space.Space, number>();

/** Stores `value`, and returns its reference. It leaves roots pushed. */
export function allocValue(core: MutatorCore, value: unknown): number {
  const { space } = core;
  let seed = seeds.get(space);
  if (seed === undefined) {
    seeds.set(space, seed = hashOfText(space.region.identity, 0));
  }
  const maxBytes = Math.min(space.maxBytes, MOST_VALUE_BYTES);
  const ref = withWordsOf(value, seed, maxBytes, (words) => {
    const body = allocBody(core, words);
    const request = { method: "allocValue", kind: VALUE };
    const cell = core.allocate(
      { ...request, refCount: 0, byteCount: 0 },
      Deadline.NEVER,
    );
    const start = cell * GRANULE_WORDS;
    space.words[start + VALUE_BODY] = body;
    space.words[start + VALUE_SEED] = seed;
    // Never 0, which is a cell that has died.
    space.words[start + VALUE_BIRTH] = space.control[EPOCH] | 1 << 31;
    space.words[start + REF_COUNT] = SEALED;
    return core.references.newRef(cell);
  });
  if (ref !== undefined) return ref;
  const limit = maxBytes < space.maxBytes
    ? "a value may"
    : "the whole heap has";
  throw new OutOfMemoryError(
    `Cannot call allocValue: the value takes more than the ${maxBytes} bytes that ${limit}`,
  );
}

function allocBody(core: MutatorCore, source: Int32Array): number {
  const { words } = core.space;
  const alloc = (refCount: number, byteCount: number): number => {
    const request = core.allocRequest("allocValue", refCount, byteCount);
    return core.allocate(request, Deadline.NEVER);
  };
  const allocChunk = (from: number): number => {
    const part = source.subarray(from, from + CHUNK_WORDS);
    const chunk = alloc(0, part.byteLength);
    words.set(part, chunk * GRANULE_WORDS + HEADER_WORDS);
    return chunk;
  };
  const count = Math.ceil(source.length / CHUNK_WORDS);
  const body = count === 1 ? allocChunk(0) : alloc(count, 0);
  core.stack.push(body);
  for (let i = 0; count > 1 && i < count; i++) {
    const chunk = allocChunk(i * CHUNK_WORDS);
    const at = body * GRANULE_WORDS + HEADER_WORDS + i;
    core.fast.barrier.beforeStore(body, at, chunk);
    words[at] = chunk;
  }
  return body;
}

/** One thread's access to the words of a value. Call `enter` first, after any safepoint. */
export class ValueBody {
  readonly seed: number;
  private readonly words: Int32Array;
  private readonly control: Int32Array;
  private readonly state: SafepointState;
  /** Where the references to the chunks start. */
  private readonly chunks: number;
  /** When the value was last known to be live. */
  private epoch: number;
  readonly #space: space.Space;
  readonly #cell: number;
  readonly #birth: number;

  constructor(core: MutatorCore, method: string, ref: number) {
    const cell = this.#cell = core.references.granuleOf(method, ref);
    const { words, control } = this.#space = core.space;
    this.words = words;
    this.control = control;
    this.state = core.safepointState;
    this.epoch = control[EPOCH];
    this.#birth = this.#readBirth();
    if (this.#birth === 0) {
      const rule = "the reference must be to a live value that allocValue made";
      throw new TypeError(refusal(`call ${method}`, rule, ref));
    }
    const start = cell * GRANULE_WORDS;
    const body = words[start + VALUE_BODY] * GRANULE_WORDS;
    this.seed = words[start + VALUE_SEED];
    this.chunks = words[body + REF_COUNT] === 0
      ? start + VALUE_BODY
      : body + HEADER_WORDS;
  }

  /** Takes the thread lock, if the mutator is parked. Throws if the value has been freed. */
  enter(): void {
    if (!this.state.inside) this.state.enter("view");
    if (this.control[EPOCH] !== this.epoch) this.#checkLive();
  }

  isSameAs(other: ValueBody): boolean {
    return other.state === this.state && other.#cell === this.#cell &&
      other.#birth === this.#birth;
  }

  word(at: number): number {
    const { words } = this;
    const chunk = at / CHUNK_WORDS | 0;
    const start = words[this.chunks + chunk] * GRANULE_WORDS + HEADER_WORDS;
    return words[start + at - chunk * CHUNK_WORDS | 0];
  }

  /** Copies `count` words to the start of `target`. */
  copyWords(at: number, count: number, target: Int32Array): void {
    const { words } = this;
    for (let done = 0; done < count;) {
      const chunk = (at + done) / CHUNK_WORDS | 0;
      const offset = at + done - chunk * CHUNK_WORDS;
      const length = Math.min(count - done, CHUNK_WORDS - offset);
      const start = words[this.chunks + chunk] * GRANULE_WORDS + HEADER_WORDS +
        offset;
      copyWords(words, start, length, target, done);
      done += length;
    }
  }

  #checkLive(): void {
    if (this.#readBirth() !== this.#birth) {
      throw new Error(
        "Cannot read the view: its value has been collected; keep the reference rooted for as long as the view is used",
      );
    }
    this.epoch = this.control[EPOCH];
  }

  /** 0 if there is no value in the cell. */
  #readBirth(): number {
    const { kinds, words } = this.#space;
    const at = this.#cell * GRANULE_WORDS + VALUE_BIRTH;
    // Another thread may be taking the page. It stores this kind once the page is blank.
    if (Atomics.load(kinds, this.#cell >> PAGE_SHIFT) !== VALUE) return 0;
    declareHint?.(words, at, 1, "a cell that is made anew gets another birth");
    return words[at];
  }
}

/** Up to this many words, a loop is faster than making a view of them. */
const LONGEST_LOOPED = 64;

function copyWords(
  source: Int32Array,
  from: number,
  count: number,
  target: Int32Array,
  to: number,
): void {
  if (count > LONGEST_LOOPED) {
    target.set(source.subarray(from, from + count), to);
  } else for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}
