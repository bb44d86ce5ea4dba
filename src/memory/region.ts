/**
 * The range of shared memory that one primitive lives in, and the handle that names it.
 *
 * A region is a whole number of cache lines. The first is its header, written once, before any
 * other thread has the handle:
 *
 * | word         | meaning                                           |
 * | ------------ | ------------------------------------------------- |
 * | `magic`      | a hash of the kind and the layout version         |
 * | `cacheLines` | the length of the region                          |
 * | `identity`   | two random words that tell regions apart          |
 * | `settings`   | the options that `attach` needs to find its words |
 */
import { checkInteger, refusal, tagOf } from "./checks.ts";
import { checkHandle } from "./handle_checks.ts";

/**
 * Words that different threads write lie this far apart. Many CPUs have cache lines of half this
 * size, but fetch them in pairs.
 */
export const CACHE_LINE_BYTES = 128;
/** {@linkcode CACHE_LINE_BYTES} in 32-bit words. */
export const CACHE_LINE_WORDS = CACHE_LINE_BYTES / 4;

/** Raise this with any change to a layout or a protocol, so that unlike builds refuse to mix. */
export const LAYOUT_VERSION = 7;
const ALIGNMENT = 8;

const MAGIC = 0;
const CACHE_LINES = 1;
const IDENTITY = 2;
const SETTINGS = 4;

/** Plain data that names a primitive. Send it with `postMessage` and give it to `attach`. */
export interface Handle<Kind extends string = string> {
  /** Which primitive this is. */
  readonly kind: Kind;
  /** The version of its memory layout. */
  readonly version: number;
  /** The memory that it lives in. */
  readonly buffer: SharedArrayBuffer;
  /** Where in `buffer` it starts. */
  readonly byteOffset: number;
  /** For a queue or an Area: the memory in which threads sleep that `select` over it. */
  readonly selectBuffer?: SharedArrayBuffer;
  /** The `WebAssembly.Memory` that has `buffer`, where the library has chosen one for its speed. */
  readonly memory?: { readonly buffer: ArrayBufferLike };
}

/** Where to put a primitive. By default it gets a buffer of its own. */
export interface PlacementOptions {
  /** A `SharedArrayBuffer` or a shared `WebAssembly.Memory`. The bytes used are overwritten. */
  buffer?: ArrayBufferLike | { readonly buffer: ArrayBufferLike };
  /** Where in `buffer` to start: a multiple of 8, and of 128 for full speed. Default 0. */
  byteOffset?: number;
}

/** The names of the {@linkcode PlacementOptions}. */
export const PLACEMENT_OPTIONS: readonly string[] = ["buffer", "byteOffset"];

/** The number of cache lines that hold `bytes`. */
export function cacheLinesFor(bytes: number): number {
  return Math.ceil(bytes / CACHE_LINE_BYTES);
}

/** One thread's view of a region. */
export class Region<Kind extends string = string> {
  readonly handle: Handle<Kind>;
  /** The whole region, header included. */
  readonly words: Int32Array<SharedArrayBuffer>;
  #identity: string;

  private constructor(handle: Handle<Kind>, cacheLines: number) {
    const { kind, version, buffer, byteOffset, selectBuffer, memory } = handle;
    this.handle = Object.freeze({
      kind,
      version,
      buffer,
      byteOffset,
      ...selectBuffer && { selectBuffer },
      ...memory && { memory },
    });
    this.words = new Int32Array(
      buffer,
      byteOffset,
      cacheLines * CACHE_LINE_WORDS,
    );
    this.#identity = this.#readIdentity();
  }

  /** Makes a zeroed region of `byteLength` bytes, header included. */
  static create<Kind extends string>(
    kind: Kind,
    byteLength: number,
    placement: PlacementOptions,
    settings: readonly number[],
  ): Region<Kind> {
    const action = `create the ${kind}`;
    const cacheLines = cacheLinesFor(byteLength);
    const { buffer: given, byteOffset = 0 } = placement;
    if (given === undefined && byteOffset !== 0) {
      throw new TypeError(
        refusal(action, "byteOffset needs a buffer", byteOffset),
      );
    }
    const buffer = given === undefined
      ? allocate(action, cacheLines * CACHE_LINE_BYTES)
      : checkShared(action, unwrapMemory(given));
    checkFits(action, buffer, byteOffset, cacheLines);

    const region = new Region(
      { kind, version: LAYOUT_VERSION, buffer, byteOffset },
      cacheLines,
    );
    const { words } = region;
    if (given !== undefined) words.fill(0);
    words[MAGIC] = magicOf(kind);
    words[CACHE_LINES] = cacheLines;
    words.set(randomWords(), IDENTITY);
    words.set(settings, SETTINGS);
    region.#identity = region.#readIdentity();
    return region;
  }

  /** Opens the region of `kind` that `handle`, of `handleKind`, names. */
  static attach<Kind extends string>(
    kind: Kind,
    handle: Handle,
    handleKind: string = kind,
  ): Region<Kind> {
    const action = `attach the ${handleKind}`;
    checkHandle(action, handleKind, handle, "buffer");
    if (handle.version !== LAYOUT_VERSION) {
      const rule = `the handle's layout version must be ${LAYOUT_VERSION}`;
      throw new TypeError(refusal(action, rule, handle.version));
    }
    const buffer = checkShared(action, handle.buffer);
    checkFits(action, buffer, handle.byteOffset, 1);
    const header = new Int32Array(buffer, handle.byteOffset, CACHE_LINE_WORDS);
    if (header[MAGIC] !== magicOf(kind)) {
      throw new TypeError(
        `Cannot ${action}: the buffer holds no ${kind} of this layout version at byte ${handle.byteOffset}`,
      );
    }
    checkFits(action, buffer, handle.byteOffset, header[CACHE_LINES]);
    return new Region({ ...handle, kind }, header[CACHE_LINES]);
  }

  /** The same in every attachment, although each may have its own buffer object. */
  get identity(): string {
    return this.#identity;
  }

  /** Whether the memory still holds this region, and nothing that was placed over it since. */
  get isIntact(): boolean {
    return this.identity === this.#readIdentity();
  }

  /** What was given to `create`, followed by zeros. */
  get settings(): Int32Array {
    return this.words.subarray(SETTINGS, CACHE_LINE_WORDS);
  }

  /** Where the word at `index` lies in the buffer, for views of other types. */
  byteOffsetOf(index: number): number {
    return this.handle.byteOffset + index * 4;
  }

  #readIdentity(): string {
    return `${this.words[IDENTITY]}:${this.words[IDENTITY + 1]}`;
  }
}

/** Two words. An AudioWorklet has no `crypto`. Elsewhere it is better, since tests may seed `Math.random`. */
export function randomWords(): Int32Array {
  const words = new Int32Array(2);
  return globalThis.crypto?.getRandomValues(words) ??
    words.map(() => Math.random() * 2 ** 32);
}

function magicOf(kind: string): number {
  let hash = LAYOUT_VERSION;
  for (const letter of `quiesce ${kind}`) {
    hash = (Math.imul(hash, 31) + letter.charCodeAt(0)) | 0;
  }
  return hash;
}

function unwrapMemory(given: unknown): unknown {
  return tagOf(given) === "WebAssembly.Memory"
    ? (given as { buffer: unknown }).buffer
    : given;
}

function allocate(action: string, byteLength: number): SharedArrayBuffer {
  if (typeof SharedArrayBuffer === "undefined") {
    throw new Error(
      `Cannot ${action}: shared memory needs a cross-origin-isolated page. Serve it with "Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp"`,
    );
  }
  return new SharedArrayBuffer(byteLength);
}

function checkShared(action: string, buffer: unknown): SharedArrayBuffer {
  if (tagOf(buffer) !== "SharedArrayBuffer") {
    throw new TypeError(
      refusal(
        action,
        "the buffer must be shared (a SharedArrayBuffer)",
        buffer,
      ),
    );
  }
  return buffer as SharedArrayBuffer;
}

function checkFits(
  action: string,
  buffer: SharedArrayBuffer,
  byteOffset: number,
  cacheLines: number,
): void {
  checkInteger(action, "byteOffset", byteOffset, 0, Number.MAX_SAFE_INTEGER);
  if (byteOffset % ALIGNMENT !== 0) {
    const rule = `byteOffset must be a multiple of ${ALIGNMENT}`;
    throw new RangeError(refusal(action, rule, byteOffset));
  }
  const needed = byteOffset + cacheLines * CACHE_LINE_BYTES;
  if (buffer.byteLength < needed) {
    const rule = `the buffer is too short, it must have ${needed} bytes`;
    throw new RangeError(refusal(action, rule, buffer.byteLength));
  }
}
