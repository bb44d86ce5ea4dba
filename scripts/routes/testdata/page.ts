/** What runs on a browser's main thread, once bundled. */
import { Area, GcGuard, GcLock, Heap, Queue } from "@quiesce/quiesce";
import { start } from "./threads.ts";
import { refusalOf, tour } from "./tour.ts";

export { playThroughWorklet } from "./audio.ts";
export { terminateBusyWorkers } from "./supervisor.ts";

const RING = { capacity: 1, type: "int32" } as const;

export function run(): Promise<void> {
  return tour(() => start(new URL("./member.js", import.meta.url)), {
    createWorker: () => start(new URL("./sweeper_worker.js", import.meta.url)),
  });
}

export function block(): string {
  return refusalOf(() => Queue.create(RING).pop());
}

export function createEach(): string[] {
  return [
    () => Queue.create(RING),
    () => Area.create({ ...RING, maxReaders: 1 }),
    () => GcGuard.create(),
    () => GcLock.create(),
    () => Heap.create({ maxBytes: 2 ** 20 }),
  ].map(refusalOf);
}
