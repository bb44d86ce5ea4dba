/** Pushes 7 once the thread that started it has had time to fall asleep. */
import { workerData } from "node:worker_threads";
import { Queue, TimeoutError } from "@quiesce/quiesce";

const queue = Queue.attach(workerData);
try {
  Queue.create({ capacity: 1, type: "int32" }).pop({ timeoutMs: 30 });
} catch (error) {
  if (error instanceof TimeoutError) queue.push(7);
}
