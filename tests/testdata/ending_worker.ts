/** A worker that takes something, says so, and then ends in the way that it is told. */
import process from "node:process";
import { parentPort, workerData } from "node:worker_threads";
import { AreaReader, AreaWriter, GcGuard, GcLock } from "../../mod.ts";
import { Heap, Queue, watchedAs } from "../../mod.ts";

const sleepForever = () =>
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

/** Each takes something, and calls `end`, with what the test needs, while it has that. */
const TAKES = {
  everything({ guard, lock, heap, writer, reader }, end) {
    const mutator = Heap.attach(heap).mutator();
    mutator.pushRoot(mutator.allocString("the worker's"));
    mutator.createQueue({ capacity: 1 });
    AreaReader.attach(reader);
    const ownWriter = AreaWriter.attach(writer);
    ownWriter.write(1);
    ownWriter.reserve(1);
    const [ownGuard, ownLock] = [GcGuard.attach(guard), GcLock.attach(lock)];
    ownGuard.holdAsGc();
    ownLock.lockThread();
    end({ guard: ownGuard.id, lock: ownLock.id, heap: mutator.id });
  },
  pause: (queue, end) => Queue.attach(queue).acquireAsGc(() => end()),
  onDrop({ reader }, end) {
    const own = AreaReader.attach(reader, { onDrop: () => end() });
    own.read();
    own.cleanup();
  },
  parkedRoots(heap, end) {
    const mutator = Heap.attach(heap).mutator();
    const { ref } = mutator.root(mutator.allocString("left behind"));
    mutator.createQueue({ capacity: 1 });
    mutator.blocking(() => end({ id: mutator.id, ref }));
  },
  refEnds({ heap, writer }, end) {
    const mutator = Heap.attach(heap).mutator();
    mutator.attachWriter(writer).write(mutator.allocString("sent"));
    mutator.blocking(() => end());
  },
  push(queue, end) {
    Queue.attach(queue).pushMany([1, 2]);
    end();
  },
  share: (reader, end) => end(AreaReader.attach(reader).share()),
  exitListener(writer, end) {
    const own = AreaWriter.attach(writer);
    process.once("exit", () => own.write(2));
    own.write(1);
    end();
  },
  /** Makes calls for as long as it can, from when `resume` is raised, and counts them in it. */
  calls({ queue, heap, resume }, end) {
    end();
    Atomics.wait(resume, 0, 0);
    const own = Queue.attach(queue);
    const mutator = Heap.attach(heap).mutator();
    for (;;) {
      try {
        own.pop();
        mutator.alloc(0, 0);
      } finally {
        Atomics.add(resume, 1, 1);
      }
    }
  },
};

const ENDINGS = {
  return() {},
  throw() {
    throw new RangeError("planted");
  },
  exit: () => process.exit(0),
  "exit with 3": () => process.exit(3),
  reject: () => void Promise.reject(new RangeError("planted")),
  close() {
    // Bun has no `close`, and ends a worker that listens for nothing.
    self.onmessage = null;
    self.close?.();
  },
  "handle an error"() {
    self.addEventListener("error", (event) => event.preventDefault());
    // Under `bun test` an error that is thrown ends a worker, whoever handles it.
    self.dispatchEvent(new ErrorEvent("error", { cancelable: true }));
    setTimeout(() => self.postMessage("alive"), 10);
  },
  sleep: sleepForever,
  "wait for messages": () => setInterval(() => {}, 1000),
};

function run({ take, input, ending, watch }, port) {
  if (watch) watchedAs(watch);
  TAKES[take](input, (report) => {
    port.postMessage(report ?? null);
    ENDINGS[ending]();
  });
}

if (workerData) run(workerData, parentPort);
else self.onmessage = ({ data }) => run(data, self);
