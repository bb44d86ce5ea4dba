import { requireStack, requireStackFor } from "../memory/stack.ts";
import { type Gate, STATUS } from "./gate.ts";

/** A part of a guard or a lock that one thread holds. Disposing it releases it, if that is still to do. */
export interface Hold extends Disposable {
  /** Ends the hold. A second call throws. */
  release(): void;
}

function releasedError(): Error {
  return new Error("Cannot release: this hold has been released already");
}

/** A collector's hold, which runs `end` once. */
export function holdUntil(end: () => void): Hold {
  let isReleased = false;
  const release = (): void => {
    if (isReleased) throw releasedError();
    requireStack();
    isReleased = true;
    end();
  };
  return { release, [Symbol.dispose]: () => void (isReleased || release()) };
}

/** What an entry is left through. */
interface Exit {
  readonly gate: Gate;
  leave(method: string): void;
}

/** A hold on the shared side. `using` disposes it only once, so that must not fail for want of stack. */
export class EntryHold implements Hold {
  isHeld = false;
  readonly #exit: Exit;
  readonly #thread: { depth: number };

  constructor(exit: Exit, thread: { depth: number }) {
    this.#exit = exit;
    this.#thread = thread;
    requireStackFor(this[Symbol.dispose], this);
  }

  release(): void {
    if (!this.isHeld) throw releasedError();
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    try {
      this.#exit.leave("release");
    } catch (error) {
      if (this.#thread.depth === 0) throw error;
      // With no stack left for a call. A collector looks again by itself.
      const { status } = this.#exit.gate;
      if (--this.#thread.depth > 0) return;
      status[0] = status[0] & STATUS.KEPT | STATUS.WATCHED;
    }
  }
}
