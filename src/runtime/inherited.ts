import { builtin } from "./builtin.ts";

interface WorkerThreads {
  getEnvironmentData(key: string): Int32Array | undefined;
  setEnvironmentData(key: string, value: Int32Array): void;
}

/**
 * The shared words that this thread has inherited under `key`, or else new ones. The workers of
 * `node:worker_threads` that it starts from now on inherit them. Undefined in a browser.
 */
export function inheritedWords(
  key: string,
  make: () => Int32Array,
): Int32Array | undefined {
  const threads = builtin<WorkerThreads>("node:worker_threads");
  if (threads === undefined) return undefined;
  const words = threads.getEnvironmentData(key) ?? make();
  threads.setEnvironmentData(key, words);
  return words;
}
