/** Pauses a queue, and sleeps until it is terminated. */
import { parentPort, workerData } from "node:worker_threads";
import { Queue } from "../../mod.ts";

Queue.attach(workerData).acquireAsGc(() => {
  parentPort!.postMessage("pausing");
  Queue.create({ capacity: 1, type: "int32" }).pop();
});
