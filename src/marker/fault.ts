/** A failure that the suite plants in one sweeper, after its first quantum of work. */
export interface Fault {
  /** From 1 to the pool's count - 1. */
  readonly sweeper: number;
  readonly kind: "throw" | "stall";
  /** The longest that a stall lasts. Default: until `release` ends it. */
  readonly stallMs?: number;
  /** Shared. A stall sets word 0 to 1, and ends when that word is notified. */
  readonly release?: Int32Array;
}

/** The `onQuantum` hook that makes a sweeper fail once. */
export function plantFault(fault: Fault): () => void {
  let struck = false;
  return () => {
    if (struck) return;
    struck = true;
    if (fault.kind === "throw") throw new Error("Planted fault");
    const word = fault.release ?? new Int32Array(new SharedArrayBuffer(4));
    Atomics.compareExchange(word, 0, 0, 1);
    Atomics.wait(word, 0, 1, fault.stallMs);
  };
}
