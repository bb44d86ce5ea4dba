/** Real worker threads for the library's tests. */
import { WorkerGroup } from "./worker_group.ts";
import type { Roles } from "./roles.ts";

/** For every wait of a test. A wake-up that is lost shows as a timeout that names the wait. */
export const TEST_TIMEOUT = { timeoutMs: 30_000 };

/** Runs `use` with a group of `size` workers started from `entry`. */
export async function withWorkers<R extends Roles>(
  entry: URL,
  size: number,
  use: (group: WorkerGroup<R>) => Promise<void>,
): Promise<void> {
  const group = await WorkerGroup.start<R>(entry, size);
  let timer: ReturnType<typeof setTimeout> | undefined;
  // A waiter that nobody wakes tries once more at its timeout, and would pass.
  const deadline = new Promise<never>((_, reject) => {
    const message = `The workers of ${entry} hung, or missed a wake-up`;
    timer = setTimeout(reject, TEST_TIMEOUT.timeoutMs, new Error(message));
  });
  try {
    await Promise.race([use(group), deadline]);
  } finally {
    clearTimeout(timer);
    group.close();
  }
}

/** Resolves once `holds`, which another thread is about to make true. */
export async function eventually(holds: () => boolean): Promise<void> {
  const endsAt = performance.now() + TEST_TIMEOUT.timeoutMs;
  while (!holds()) {
    if (performance.now() > endsAt) throw new Error(`Never true: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
}

/** A flag that one thread raises and another waits for. It is plain data. */
export type Latch = Int32Array;

export function createLatch(): Latch {
  return new Int32Array(new SharedArrayBuffer(4));
}

export function raise(latch: Latch): void {
  Atomics.store(latch, 0, 1);
  Atomics.notify(latch, 0);
}

export function isRaised(latch: Latch): boolean {
  return Atomics.load(latch, 0) === 1;
}

export function blockUntilRaised(latch: Latch): void {
  if (Atomics.wait(latch, 0, 0, TEST_TIMEOUT.timeoutMs) === "timed-out") {
    throw new Error("The latch was never raised");
  }
}
