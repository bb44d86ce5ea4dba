/** How many bytes of the JavaScript heap a short piece of code allocates. */
import process from "node:process";

const jsc = process.getBuiltinModule("bun:jsc") as
  | { gcAndSweep(): void }
  | undefined;

/**
 * V8 counts used bytes as they are taken. JavaScriptCore counts them only when
 * it collects, but after a sweep its heap grows with each block that is taken.
 */
function heapBytes(): number {
  const { heapTotal, heapUsed } = process.memoryUsage();
  return jsc ? heapTotal : heapUsed;
}

/** Negative, or too small, if a collection happened during `run`, so take a median. */
export function bytesAllocatedBy(run: () => void): number {
  jsc?.gcAndSweep();
  const before = heapBytes();
  run();
  return heapBytes() - before;
}
