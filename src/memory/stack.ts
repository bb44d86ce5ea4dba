/**
 * Any call may overflow the stack, one in a `finally` block too, and V8 wants 40 KiB more for the
 * first call of a function. So a rare call that changes several words makes sure of its stack
 * before the first. That takes some microseconds; the frequent calls repair what they left instead.
 */

const STACK_BYTES = 48 * 1024;
const FILLER = new Array<number>(STACK_BYTES / 8).fill(0);

function takeArguments(): void {}

/** Throws the runtime's `RangeError` now, unless the stack is deep enough for any step of a call. */
export function requireStack(): void {
  Reflect.apply(takeArguments, undefined, FILLER);
}

/** V8 may grow a frame by 256 bytes with no check, when it undoes an optimization. */
const SPARE_BYTES = 768;
const SPARE = FILLER.slice(0, SPARE_BYTES / 8);

/**
 * Calls `method`, which must do nothing yet, so that a later call from the same frame is sure to
 * have the stack to begin. A plain call would not show that, since it may be inlined.
 */
export function requireStackFor(method: () => void, receiver: object): void {
  Reflect.apply(method, receiver, SPARE);
}
