/** A web Worker that holds a lock and never returns to its event loop. */
import { GcLock, Queue, watchedAs } from "@quiesce/quiesce";
import type { Job } from "./supervisor.ts";
import { nextMessage, parent } from "./threads.ts";

function forever(step: () => void): never {
  parent().postMessage("busy");
  for (;;) step();
}

nextMessage<Job>(parent()).then((job) => {
  watchedAs(job.watched);
  const queue = Queue.attach(job.queue);
  GcLock.attach(job.lock).withThreadLock(() => {
    if (job.work === "spins") queue.acquireAsGc(() => forever(() => {}));
    forever(() => {
      queue.push(0);
      queue.pop();
    });
  });
});
parent().postMessage("ready");
