/** A word that one thread at a time holds. It names that thread, so a dead one's hold can be broken. */

const FREE = 0;

export class TryLock {
  /** One word: the holder's thread id plus 1. */
  readonly word: Int32Array;

  constructor(words: Int32Array, at: number) {
    this.word = words.subarray(at, at + 1);
  }

  /** The thread id of the holder, if there is one. */
  get holder(): number | undefined {
    const word = Atomics.load(this.word, 0);
    return word === FREE ? undefined : word - 1;
  }

  tryLock(threadId: number): boolean {
    return Atomics.compareExchange(this.word, 0, FREE, threadId + 1) === FREE;
  }

  /** Frees the lock if the thread `holder` has it. */
  unlockFor(holder: number): void {
    Atomics.compareExchange(this.word, 0, holder + 1, FREE);
  }

  /** Passes the lock to `threadId` if the thread `ended` holds it. */
  takeOver(ended: number, threadId: number): boolean {
    const held = ended + 1;
    return Atomics.compareExchange(this.word, 0, held, threadId + 1) === held;
  }

  unlock(): void {
    Atomics.store(this.word, 0, FREE);
  }
}
