/** Real worker threads for the library's tests. */
import { Crew } from "./worker_group.ts";
import type { Roles } from "./roles.ts";

/** For every wait of a test. A wake-up that is lost shows as a timeout that names the wait. */
export const PATIENT = { timeoutMs: 30_000 };

/** Lends `use` a crew of `size` workers started from `entry`. */
export async function withCrew<R extends Roles>(
  entry: URL,
  size: number,
  use: (crew: Crew<R>) => Promise<void>,
): Promise<void> {
  const crew = await Crew.start<R>(entry, size);
  let timer: ReturnType<typeof setTimeout> | undefined;
  // A waiter that nobody wakes tries once more at its timeout, and would pass.
  const deadline = new Promise<never>((_, reject) => {
    const message = `The workers of ${entry} hung, or missed a wake-up`;
    timer = setTimeout(reject, PATIENT.timeoutMs, new Error(message));
  });
  try {
    await Promise.race([use(crew), deadline]);
  } finally {
    clearTimeout(timer);
    crew.close();
  }
}

/** Resolves once `holds`, which another thread is about to make true. */
export async function eventually(holds: () => boolean): Promise<void> {
  const endsAt = performance.now() + PATIENT.timeoutMs;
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
  if (Atomics.wait(latch, 0, 0, PATIENT.timeoutMs) === "timed-out") {
    throw new Error("The latch was never raised");
  }
}
