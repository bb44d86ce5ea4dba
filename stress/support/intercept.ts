/**
 * Intercepts this thread's `Atomics` calls, the library's included. Each thread
 * has its own `Atomics` object, so no other thread notices.
 */

const OPERATIONS = [
  "add",
  "and",
  "compareExchange",
  "exchange",
  "load",
  "notify",
  "or",
  "store",
  "sub",
  "wait",
  "xor",
] as const;

export type Operation = typeof OPERATIONS[number];
type Operations = Record<Operation, (...args: unknown[]) => unknown>;

/** Runs `body`, and calls `before` ahead of each of its `operations`. */
export function intercepting<R>(
  before: (operation: Operation) => void,
  body: () => R,
  operations: readonly Operation[] = OPERATIONS,
): R {
  const atomics = Atomics as unknown as Operations;
  const originals = operations.map((name) => atomics[name]);
  operations.forEach((name, i) => {
    atomics[name] = (...args) => {
      before(name);
      return originals[i](...args);
    };
  });
  try {
    return body();
  } finally {
    operations.forEach((name, i) => atomics[name] = originals[i]);
  }
}
