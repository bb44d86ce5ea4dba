/** The shapes that this thread has sent lately, as a tree with an edge for each key. */

/** The tree starts anew at this size, so that ever new keys take no more memory. */
export const MOST_SENT_SHAPES = 4096;
/** An object with more keys, or a longer one, is a dictionary, whose shape will hardly come again. */
export const MOST_KEYS = 128;
const LONGEST_KEY = 128;

let count = 0;

export class SentShape {
  /** The shape with no keys. */
  static empty: SentShape = new SentShape(undefined, "", true);

  readonly parent: SentShape | undefined;
  /** Its last key. */
  readonly key: string;
  readonly keyCount: number;
  readonly isKept: boolean;
  /** Its entry among the shapes of a message, once it has been written. */
  entry: Int32Array | undefined = undefined;
  /** Its index in the last message that had it. */
  index = 0;
  /** The child that was asked for last, which spares most keys a search. */
  private last: SentShape | undefined = undefined;
  private children: Map<string, SentShape> | undefined = undefined;

  private constructor(
    parent: SentShape | undefined,
    key: string,
    isKept: boolean,
  ) {
    this.parent = parent;
    this.key = key;
    this.keyCount = parent === undefined ? 0 : parent.keyCount + 1;
    this.isKept = isKept;
  }

  /** This shape with one more key. */
  with(key: string): SentShape {
    const { last } = this;
    return last !== undefined && last.key === key ? last : this.find(key);
  }

  keys(): string[] {
    const keys = new Array<string>(this.keyCount);
    // deno-lint-ignore no-this-alias
    for (let at: SentShape = this; at.parent; at = at.parent) {
      keys[at.keyCount - 1] = at.key;
    }
    return keys;
  }

  private find(key: string): SentShape {
    const known = this.children?.get(key);
    if (known !== undefined) return this.last = known;
    const isKept = this.isKept && this.keyCount < MOST_KEYS &&
      key.length <= LONGEST_KEY;
    const child = new SentShape(this, key, isKept);
    if (!isKept) return child;
    const { last } = this;
    if (last !== undefined) {
      (this.children ??= new Map([[last.key, last]])).set(key, child);
    }
    if (++count === MOST_SENT_SHAPES) {
      count = 0;
      SentShape.empty = new SentShape(undefined, "", true);
    }
    return this.last = child;
  }
}
