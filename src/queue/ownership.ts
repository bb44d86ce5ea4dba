/**
 * Which thread has a side of a queue that was declared to have only one.
 *
 * | word    | written by                 | meaning                                  |
 * | ------- | -------------------------- | ---------------------------------------- |
 * | `owner` | that thread, or a survivor | a lock, which is held from its first use |
 */
import { TryLock } from "../memory/try_lock.ts";
import { describeThread, threadId } from "../runtime/this_thread.ts";
import { OWNER, POPS, PUSHES } from "./options.ts";

const WORDING = {
  [PUSHES]: { call: "push", option: "producers" },
  [POPS]: { call: "pop", option: "consumers" },
};

/** One attachment's cursor. The reference is weak, since a program may just drop the attachment. */
export type User = WeakRef<{ stop(): void }>;

/** What all of one thread's attachments know of one side. */
export class Ownership {
  readonly #lock: TryLock;
  readonly #side: number;
  /** The attachments that have used the side. */
  readonly #users = new Set<User>();
  /** The only one that may remember where the side is. */
  #last: User | undefined;

  /** `side` is `PUSHES` or `POPS`. */
  constructor(words: Int32Array, side: number) {
    this.#lock = new TryLock(words, side + OWNER);
    this.#side = side;
  }

  /** The thread that has the side, if any has. */
  get owner(): number | undefined {
    return this.#lock.holder;
  }

  /** Takes the side for the attachment `user`, or throws if another thread has it. */
  take(user: User): void {
    if (user === this.#last) return;
    const own = threadId();
    while (this.#users.size === 0 && !this.#lock.tryLock(own)) {
      const { owner } = this;
      if (owner === own) break;
      if (owner !== undefined) throw this.#takenBy(owner);
    }
    this.#users.add(user);
    this.#makeLast(user);
  }

  /** Gives the side up, if no other attachment of this thread has used it. */
  leave(user: User): void {
    if (this.#users.delete(user) && this.#users.size === 0) {
      this.release(threadId());
    }
  }

  /** Frees the side if the thread `owner` has it. */
  release(owner: number): void {
    if (owner === threadId()) {
      this.#makeLast(undefined);
      this.#users.clear();
    }
    this.#lock.unlockFor(owner);
  }

  #makeLast(user: User | undefined): void {
    this.#last?.deref()?.stop();
    this.#last = user;
  }

  #takenBy(owner: number): Error {
    const { call, option } = WORDING[this.#side];
    return new Error(
      `Cannot ${call}: the queue was created with ${option}: "one", and ${
        describeThread(owner)
      } has that side until it disposes its attachment or ends. For several threads, use ${option}: "many". If it was killed, watch() such workers`,
    );
  }
}
