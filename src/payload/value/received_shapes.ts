/** The shapes that this thread has received lately, and a fast way to make an object of each. */
import { MOST_KEYS } from "./sent_shapes.ts";

/** The table starts anew at this many words, so that ever new keys take no more memory. */
const MOST_WORDS = 32 * 1024;
/** Compiling a function takes about as long as this many objects lose without it. */
const USES_BEFORE_COMPILING = 256;

/** Makes an object, with a value from `source` for each key. */
type Make = (source: { read(): unknown }) => object;

const byHash = new Map<number, ReceivedShape>();
let wordCount = 0;
let mayCompile = true;
let compiled = 0;

export class ReceivedShape {
  readonly keys: readonly string[];
  /** Faster than setting each key, once there is one. */
  make: Make | undefined = undefined;
  private entry: Int32Array | undefined = undefined;
  private uses = 0;

  constructor(keys: readonly string[]) {
    this.keys = keys;
  }

  /** The shape whose entry is the words from `start` to `end`, if it is in the table. */
  static find(
    words: Int32Array,
    start: number,
    end: number,
  ): ReceivedShape | undefined {
    const shape = byHash.get(words[start]);
    if (shape === undefined) return undefined;
    const entry = shape.entry!;
    if (entry.length !== end - start) return undefined;
    for (let i = 2; i < entry.length; i++) {
      if (entry[i] !== words[start + i]) return undefined;
    }
    return shape;
  }

  /** Puts this shape into the table under `entry`, unless it is that of a dictionary. */
  remember(entry: Int32Array): void {
    if (this.keys.length > MOST_KEYS || entry.length > MOST_WORDS / 8) return;
    if ((wordCount += entry.length) > MOST_WORDS) {
      byHash.clear();
      wordCount = entry.length;
    }
    this.entry = entry.slice();
    byHash.set(entry[0], this);
  }

  /** Counts an object that was made without `make`. */
  countUse(): void {
    if (++this.uses !== USES_BEFORE_COMPILING) return;
    const { keys } = this;
    if (mayCompile && keys.length <= MOST_KEYS) this.make = compile(keys);
  }
}

/**
 * A function of its own lets the engine learn each shape's keys. They are arguments: the source
 * depends only on their number. Undefined where a Content Security Policy forbids it.
 */
function compile(keys: readonly string[]): Make | undefined {
  const names = keys.map((_, i) => `k${i}`);
  const properties = names.map((name) => `[${name}]: source.read()`);
  // Functions with equal sources would share what the engine has learned.
  const body = `return (source) => ({ ${properties} }); // ${compiled++}`;
  try {
    return new Function(...names, body)(...keys.map(intern));
  } catch (error) {
    // A stack overflow says nothing about the next time.
    if (!(error instanceof RangeError)) mayCompile = false;
  }
}

/** The engine's own copy of `key`, which it can compare by its address. */
function intern(key: string): string {
  return Object.keys({ [key]: 0 })[0];
}

/** Gives `target` a property as a literal would: no setter runs, and `__proto__` is a key like any. */
export function defineKey(target: object, key: string, value: unknown): void {
  if (key in target) {
    Object.defineProperty(target, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  } else (target as Record<string, unknown>)[key] = value;
}

/** For tests: the keys in the table. */
export function receivedKeyCount(): number {
  return [...byHash.values()].reduce((sum, { keys }) => sum + keys.length, 0);
}
