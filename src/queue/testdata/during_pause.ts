import {
  createLatch,
  eventually,
  isRaised,
  raise,
  withWorkers,
} from "../../harness/threads_fixture.ts";
import type { Queue } from "../queue.ts";

/** Calls `use` while a worker pauses `queue`, with a function that must end that pause. */
export function duringPause(
  { handle }: Queue,
  use: (end: () => void) => unknown,
): Promise<void> {
  const worker = new URL("./worker.ts", import.meta.url);
  return withWorkers(worker, 1, async (group) => {
    const [inside, leave] = [createLatch(), createLatch()];
    const input = { handle, inside, leave };
    const paused = group.run([{ role: "pause", input }]);
    await eventually(() => isRaised(inside));
    await use(() => raise(leave));
    await paused;
  });
}
