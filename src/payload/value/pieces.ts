/**
 * A message whose large buffers and long strings are copied straight from the sender's into the
 * ring, and from there into the receiver's.
 *
 * | part   | holds                                                                              |
 * | ------ | ---------------------------------------------------------------------------------- |
 * | count  | a word: twice the number of pieces, plus 1, which tells it from a header           |
 * | length | a word: the bytes of the tokens                                                    |
 * | sizes  | a word for each piece: its bytes, above the width of a string or 0 for a buffer    |
 * | rest   | the tokens and then the pieces, each at a multiple of 8 bytes                      |
 *
 * Without that alignment V8 copies shared memory byte by byte, which takes five times as long.
 */
import type { Width } from "../code_units.ts";
import type { RingBytes } from "../ring_bytes.ts";
import { copyBytes, incoming, SLAB_BYTES } from "../scratch.ts";
import { damaged } from "./format.ts";

/** A buffer with fewer bytes is copied along with the tokens. */
export const SHORTEST_PIECE = 1024;

const SIZES_AT = 8;
const WIDTH_BITS = 3;
const SIZE_SHIFT = 2;

export type Piece = Uint8Array | string;

function aligned(offset: number): number {
  return Math.ceil(offset / 8) * 8;
}

export class Pieces {
  tokens: Uint8Array = incoming.bytes;
  readonly pieces: Piece[] = [];
  /** For each piece: 0 for a buffer. */
  private readonly widths: (Width | 0)[] = [];
  pieceBytes = 0;

  /** The bytes that it takes in a ring. */
  get length(): number {
    return aligned(this.tokensAt + this.tokens.length) + this.pieceBytes;
  }

  get hasBuffer(): boolean {
    return this.widths.includes(0);
  }

  private get tokensAt(): number {
    return aligned(SIZES_AT + 4 * this.pieces.length);
  }

  /** Whether a message that starts with `word` is in pieces. */
  static startsWith(word: number): boolean {
    return (word & 1) === 1;
  }

  /** Copies the `length` bytes of a message. Unless `isKept`, it must be decoded before the next. */
  static read(
    ring: RingBytes,
    start: number,
    length: number,
    isKept: boolean,
  ): Pieces {
    const { words } = ring;
    const count = words[start >> 2] >>> 1;
    const tokensAt = aligned(SIZES_AT + 4 * count);
    if (tokensAt > length) throw damaged();
    const tokenBytes = words[ring.advance(start, 4) >> 2] >>> 0;
    let offset = aligned(tokensAt + tokenBytes);
    if (offset > length) throw damaged();
    const message = new Pieces();
    for (let i = 0; i < count; i++) {
      const size = words[ring.advance(start, SIZES_AT + 4 * i) >> 2];
      const bytes = size >>> SIZE_SHIFT;
      const width = (size & WIDTH_BITS) as Width | 0 | 3;
      if (bytes < SHORTEST_PIECE || bytes > length - offset || width === 3) {
        throw damaged();
      }
      const at = ring.advance(start, offset);
      message.add(
        width === 0 ? ring.slice(at, bytes) : ring.readText(at, bytes, width),
        width,
      );
      offset += aligned(bytes);
    }
    const at = ring.advance(start, tokensAt);
    if (isKept || tokenBytes > SLAB_BYTES) {
      message.tokens = ring.copy(at, tokenBytes);
    } else {
      ring.copyToScratch(at, tokenBytes);
      message.tokens = incoming.front(tokenBytes);
    }
    return message;
  }

  add(piece: Piece, width: Width | 0): void {
    this.pieces.push(piece);
    this.widths.push(width);
    this.pieceBytes += aligned(piece.length * (width || 1));
  }

  write(ring: RingBytes, start: number): void {
    const { tokens, pieces, widths, tokensAt } = this;
    const { words } = ring;
    words[start >> 2] = 2 * pieces.length + 1;
    words[ring.advance(start, 4) >> 2] = tokens.length;
    ring.write(ring.advance(start, tokensAt), tokens);
    let offset = aligned(tokensAt + tokens.length);
    for (let i = 0; i < pieces.length; i++) {
      const piece = pieces[i];
      const width = widths[i];
      const bytes = piece.length * (width || 1);
      const size = bytes << SIZE_SHIFT | width;
      words[ring.advance(start, SIZES_AT + 4 * i) >> 2] = size;
      const at = ring.advance(start, offset);
      if (width === 0) ring.write(at, piece as Uint8Array);
      else ring.writeText(at, piece as string, width);
      offset += aligned(bytes);
    }
  }

  /** A copy in which nothing is the sender's to change. */
  copy(): Pieces {
    const copy = new Pieces();
    copy.tokens = copyBytes(this.tokens);
    this.pieces.forEach((piece, i) =>
      copy.add(
        typeof piece === "string" ? piece : copyBytes(piece),
        this.widths[i],
      )
    );
    return copy;
  }
}
