/** A worker that takes both sides of a queue, waits for `leave`, and then does as it is told. */
import process from "node:process";
import { parentPort, workerData } from "node:worker_threads";
import { blockUntilRaised } from "../../harness/threads_fixture.ts";
import { Queue } from "../queue.ts";

const { handle, leave, ending } = workerData;
const [queue, second] = [Queue.attach(handle), Queue.attach(handle)];
const stay = () => setInterval(() => {}, 1000);

const ENDINGS = {
  dispose() {
    queue[Symbol.dispose]();
    parentPort.postMessage("disposed");
    stay();
  },
  return() {},
  exit: () => process.exit(0),
  idle: stay,
  busy() {
    for (let value = 3;; value++) queue.push(value), queue.pop();
  },
};

second.pushMany([0, 1]);
queue.push(2);
queue.pop();
second[Symbol.dispose]();
// One that has used no side keeps none.
globalThis.kept = Queue.attach(handle);
parentPort.postMessage("taken");
blockUntilRaised(leave);
ENDINGS[ending]();
