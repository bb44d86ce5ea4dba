/** A part of a guard or a lock that one thread holds. Disposing it releases it, if that is still to do. */
export interface Hold extends Disposable {
  /** Ends the hold. A second call throws. */
  release(): void;
}

/** A hold that runs `end` once. If that throws, it must have changed nothing. */
export function holdUntil(end: () => void): Hold {
  let isReleased = false;
  const release = (): void => {
    if (isReleased) {
      throw new Error("Cannot release: this hold has been released already");
    }
    end();
    isReleased = true;
  };
  return { release, [Symbol.dispose]: () => void (isReleased || release()) };
}
