/**
 * The oracle for teardown: shared counts of what happened to one Area.
 *
 * An end counts as live from after `share()` returns until before `close()` is
 * called, so the oracle never counts more live ends than the Area has.
 */
import { mustHold } from "./violation.ts";

const LIVE_ENDS = 0;
const DESTROYED = 1;
const DROPPED = 2;
const OFFERED = 3;
const WRITTEN = 4;
const WORDS = 5;

/** The shared words for the oracles of `count` Areas. */
export function createTeardownWords(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * WORDS * count));
}

export class TeardownOracle {
  readonly #words: Int32Array;

  constructor(oracleWords: Int32Array, area: number) {
    this.#words = oracleWords.subarray(area * WORDS, (area + 1) * WORDS);
  }

  /** The hooks to give to every end. */
  readonly hooks = {
    onDrop: (): void => {
      mustHold(
        this.#get(DESTROYED) === 0,
        "a message was dropped after the teardown",
      );
      Atomics.add(this.#words, DROPPED, 1);
    },
    onDestroy: (): void => {
      const live = this.#get(LIVE_ENDS);
      mustHold(live === 0, () => `overlap: destroyed under ${live} live ends`);
      const before = Atomics.add(this.#words, DESTROYED, 1);
      mustHold(before === 0, "doubled: destroyed twice");
    },
  };

  /** Makes a new end from `end`, and returns its handle. */
  share<Handle>(end: { share(): Handle }): Handle {
    const handle = end.share();
    Atomics.add(this.#words, LIVE_ENDS, 1);
    return handle;
  }

  /** Closes an end that `share` made. */
  close(end: { close(): void }): void {
    mustHold(this.#get(DESTROYED) === 0, "overlap: destroyed under a live end");
    Atomics.sub(this.#words, LIVE_ENDS, 1);
    end.close();
  }

  /** Runs `write`, which offers `size` messages, and counts those that the Area accepted. */
  write(
    sender: { readonly sent: number },
    size: number,
    write: () => void,
  ): void {
    const before = sender.sent;
    Atomics.add(this.#words, OFFERED, size);
    try {
      write();
    } finally {
      Atomics.add(this.#words, WRITTEN, sender.sent - before);
      Atomics.sub(this.#words, OFFERED, size - (sender.sent - before));
    }
  }

  /** No more messages than this have been published. */
  get offered(): number {
    return this.#get(OFFERED);
  }

  /**
   * Checks the counts of a reader that is done. It joined when at most `before` messages
   * had been published.
   */
  checkAccountedFor(read: number, missed: number, before: number): void {
    const written = this.#get(WRITTEN);
    const sum = `${read} read and ${missed} missed, of ${written} written`;
    mustHold(read + missed <= written, `doubled: ${sum}`);
    mustHold(
      read + missed >= written - before,
      `lost: ${sum}, at most ${before} of them before this reader joined`,
    );
  }

  /** Call it once every end is closed. */
  checkTornDown(): void {
    mustHold(this.#get(DESTROYED) === 1, "lost: an Area was never destroyed");
    const [dropped, written] = [this.#get(DROPPED), this.#get(WRITTEN)];
    mustHold(
      dropped === written,
      `${
        dropped < written ? "lost" : "doubled"
      }: ${dropped} drops for ${written} messages`,
    );
  }

  #get(word: number): number {
    return Atomics.load(this.#words, word);
  }
}
