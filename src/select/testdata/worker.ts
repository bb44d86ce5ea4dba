/** Runs one job, as a worker of `node:worker_threads` or as a web Worker. */
import { parentPort, workerData } from "node:worker_threads";
import { AreaReader } from "../../area/reader.ts";
import { Queue } from "../../queue/queue.ts";
import { takeThreadId } from "../../runtime/this_thread.ts";
import { watchedAs } from "../../threads/watch.ts";
import { select, selectAsync } from "../select.ts";
import { asStranger, ints, spyOn } from "../select_fixture.ts";

const JOBS = {
  /** Makes a queue, after it has attached `adopt` or as a stranger, and fills it as `go` gets values. */
  produce({ adopt, isStranger, go }, report) {
    if (adopt) Queue.attach(adopt);
    const queue = isStranger ? asStranger(ints) : ints();
    report(queue.handle);
    for (const value of Queue.attach(go)) queue.push(value);
    queue.close();
  },

  /** Selects until all are done, and counts its sleeps in `sleeps`. */
  async consume({ handles, sleeps, isAsync, threadId }, report) {
    if (threadId) takeThreadId(threadId);
    const sources = handles.map((handle) =>
      (handle.kind === "Queue" ? Queue : AreaReader).attach(handle)
    );
    using waits = spyOn("wait", () => sleeps && Atomics.add(sleeps, 0, 1));
    const taken = [];
    for (let next; (next = await (isAsync ? selectAsync : select)(sources));) {
      taken.push([next.index, next.value]);
    }
    report({ taken, timeouts: waits.calls.map((args) => args[3]) });
  },
};

function run({ job, input, watch }, port) {
  if (watch) watchedAs(watch);
  JOBS[job](input, (output) => port.postMessage(output));
}

if (workerData) run(workerData, parentPort);
else self.onmessage = ({ data }) => run(data, self);
