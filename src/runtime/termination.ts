/**
 * Stops a worker that the runtime lets run on after `terminate()`: for good on Deno, and for some
 * seconds in a browser.
 *
 * The thread that terminates it stores the worker's id in a word that both can reach. The worker
 * looks at that word in its calls. For `node:worker_threads` the word lies in a table that workers
 * inherit as environment data; a web Worker is sent its own.
 */
import { builtin } from "./builtin.ts";
import { inheritedWords } from "./inherited.ts";
import { IS_WORKER, threadLocal } from "./this_thread.ts";

const TABLE_KEY = "quiesce.terminated";
const TABLE_WORDS = 2 ** 14;

const threads = builtin<{ threadId: number }>("node:worker_threads");
const IS_DENO = "Deno" in globalThis;

/** Whether a worker may run on after `terminate()`, and after its exit event. */
export const WORKERS_RUN_ON: boolean = IS_DENO || threads === undefined;

/** The longest that such a worker is given to finish a call. A browser has stopped it by then. */
export const LONGEST_RUN_ON_MS: number = IS_DENO ? 30_000 : 3000;

const table = IS_DENO
  ? inheritedWords(
    TABLE_KEY,
    () => new Int32Array(new SharedArrayBuffer(4 * TABLE_WORDS)),
  )
  : undefined;

/** The word that tells the worker with the runtime's id `id` to stop, if it needs telling. */
export function terminationWordOf(id: number): Int32Array | undefined {
  return table?.subarray(id % TABLE_WORDS, id % TABLE_WORDS + 1);
}

/** No word holds this. */
const NO_ID = -1;

const own = threadLocal("termination", () => ({
  word: terminationWordOf(threads?.threadId ?? 0) ?? new Int32Array(1),
  id: threads?.threadId || NO_ID,
  beforeStop: (): void => {},
}));

/** Makes this thread stop once `word` holds `id`. */
export function obeyTerminationWord(word: Int32Array, id: number): void {
  own.word = word;
  own.id = id;
}

/** Sets what this thread does before it stops. */
export function beforeTermination(callback: () => void): void {
  own.beforeStop = callback;
}

/** Whether this thread may outlive its `terminate()`. */
export const MAY_RUN_ON: boolean = IS_WORKER && WORKERS_RUN_ON;

/** Whether this thread has been terminated. */
export function isTerminated(): boolean {
  return MAY_RUN_ON && own.word[0] === own.id;
}

/**
 * Never returns if this thread has been terminated: as on other runtimes, no `catch` or `finally`
 * block runs. It reads one plain word, which the terminating thread gives time to arrive.
 */
export const stopIfTerminated: () => void = MAY_RUN_ON
  ? checkOf(own)
  : () => {};

/** A parameter keeps the check within the 30 bytes of bytecode that V8 inlines whatever its budget. */
function checkOf(state: typeof own): () => void {
  return () => {
    if (state.word[0] === state.id) stop();
  };
}

function stop(): never {
  own.id = NO_ID;
  try {
    own.beforeStop();
  } finally {
    // On Deno this ends the thread at its next loop or wait, unless it is of `node:worker_threads`
    // and its `terminate()` has been called. Then it sleeps for good, where `process.exit` would spin.
    globalThis.close?.();
    const never = new Int32Array(new SharedArrayBuffer(4));
    Atomics.wait(never, 0, 0);
  }
  throw new Error("This worker has been terminated");
}
