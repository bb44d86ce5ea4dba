/** Terminates web Workers in the middle of their work, and uses what they held. */
import {
  GcLock,
  type Handle,
  Queue,
  type QueueHandle,
  watch,
  type WatchHandle,
} from "@quiesce/quiesce";
import { nextMessage } from "./threads.ts";
import { expect } from "./tour.ts";

/** What a busy worker is sent. */
export interface Job {
  /** Whether it goes on calling the library, or spins while it pauses the queue. */
  work: "calls" | "spins";
  watched: WatchHandle;
  queue: QueueHandle<"int32">;
  lock: Handle<"GcLock">;
}

const CAPACITY = 4;
const SOON = { timeoutMs: 5000 };

export async function terminateBusyWorkers(): Promise<void> {
  await Promise.all([terminateOne("calls"), terminateOne("spins")]);
}

async function terminateOne(work: Job["work"]): Promise<void> {
  const queue = Queue.create({ capacity: CAPACITY, type: "int32" });
  const lock = GcLock.create();
  const worker = new Worker("./busy_worker.js", { type: "module" });
  const watched = watch(worker);
  await nextMessage(worker);
  const job: Job = {
    work,
    watched: watched.handle,
    queue: queue.handle,
    lock: lock.handle,
  };
  worker.postMessage(job);
  await nextMessage(worker);
  expect("threads that hold the lock", lock.state.threadCount, 1);
  if (work === "spins") expect("a push in a pause", queue.tryPush(0), false);

  await watched.terminate();
  await lock.collectAsync(() => {}, SOON);
  while (queue.tryPop() !== undefined);
  // Several laps, so that a slot which the worker left claimed would be met.
  for (let value = 1; value <= 3 * CAPACITY; value++) {
    await queue.pushAsync(value, SOON);
    expect(`after a worker that ${work}`, await queue.popAsync(SOON), value);
  }
}
