/**
 * A message whose large buffers are copied straight from the sender's into the ring, and from there
 * into the receiver's.
 *
 * In the ring it starts with a frame: a word with twice the number of pieces plus 1, which tells it
 * from a header, and a word with the length of each. The pieces follow, each at a multiple of 8
 * bytes: V8 otherwise copies shared memory byte by byte, which takes five times as long.
 */
import { copyBytes } from "../scratch.ts";
import { damaged } from "./format.ts";

/** A shorter buffer is copied along with the tokens. */
export const SHORTEST_PIECE = 1024;

function aligned(offset: number): number {
  return Math.ceil(offset / 8) * 8;
}

export class Pieces {
  /** The tokens, and then the buffers. */
  readonly pieces: readonly Uint8Array[];
  /** Their bytes and those of the frame. */
  readonly length: number;

  constructor(pieces: readonly Uint8Array[]) {
    this.pieces = pieces;
    this.length = pieces.reduce(
      (sum, { length }) => aligned(sum) + length,
      4 + 4 * pieces.length,
    );
  }

  /** Whether a message that starts with `word` is in pieces. */
  static startsWith(word: number): boolean {
    return (word & 1) === 1;
  }

  /** Copies the pieces of a message of `length` bytes, given ways to read it. */
  static read(
    length: number,
    wordAt: (offset: number) => number,
    copy: (offset: number, length: number, isBuffer: boolean) => Uint8Array,
  ): Pieces {
    const count = wordAt(0) >>> 1;
    let offset = 4 + 4 * count;
    if (count === 0 || offset > length) throw damaged();
    const pieces = [];
    for (let i = 0; i < count; i++) {
      offset = aligned(offset);
      const bytes = wordAt(4 + 4 * i) >>> 0;
      if (bytes > length - offset) throw damaged();
      pieces[i] = copy(offset, bytes, i > 0);
      offset += bytes;
    }
    return new Pieces(pieces);
  }

  /** Writes the frame and the pieces. */
  write(
    setWord: (offset: number, word: number) => void,
    set: (offset: number, piece: Uint8Array) => void,
  ): void {
    const { pieces } = this;
    setWord(0, 2 * pieces.length + 1);
    let offset = 4 + 4 * pieces.length;
    for (let i = 0; i < pieces.length; i++) {
      offset = aligned(offset);
      setWord(4 + 4 * i, pieces[i].length);
      set(offset, pieces[i]);
      offset += pieces[i].length;
    }
  }

  /** A copy in which nothing is the sender's. */
  copy(): Pieces {
    return new Pieces(this.pieces.map(copyBytes));
  }
}
