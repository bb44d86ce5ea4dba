import type { QueueHandle } from "../../mod.ts";
import type { Benchmark, Subject } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { cpuShare } from "../workloads/cpu_share.ts";
import { sumTo, verify, verifyChecksum } from "../workloads/verify.ts";

const THREADS = 10;

type Handles = [jobs: QueueHandle<"int32">, other: QueueHandle<"int32">];

const consumers: Subject<Handles, number> = {
  name: "quiesce",
  async measure({ threads, timing, startWorkers }) {
    const create = () =>
      library.Queue.create({ capacity: threads, type: "int32" });
    const queue = create();
    const handles = [queue.handle, create().handle];
    const workers = await startWorkers(Array(threads).fill(handles));
    const wakeAll = async () => {
      const measurement = await cpuShare(timing);
      for (let value = 1; value <= threads; value++) queue.push(value);
      return measurement;
    };
    const [{ outputs }, measurement] = await Promise.all([
      workers.runIteration(1),
      wakeAll(),
    ]);
    verifyChecksum(outputs, sumTo(threads));
    return [measurement];
  },
  setUpWorker([handle]) {
    const queue = library.Queue.attach(handle);
    return () => queue.pop()!;
  },
};

const selects: Subject<Handles, number> = {
  ...consumers,
  setUpWorker(handles) {
    const queues = handles.map((handle) => library.Queue.attach(handle));
    return () => library.select(queues)!.value;
  },
};

/** As if the second queue had been attached somewhere without its `selectBuffer`. */
const pollingSelects: Subject<Handles, number> = {
  ...consumers,
  setUpWorker(handles, thread) {
    const words = new Int32Array(handles[1].buffer);
    Atomics.store(words, library.FILLED_EVENT + library.UNREACHABLE, 1);
    return selects.setUpWorker!(handles, thread);
  },
};

const sweepers: Subject = {
  name: "quiesce",
  async measure({ threads, timing }) {
    const heap = library.Heap.create({
      maxBytes: 2 ** 20,
      marking: "parallel",
    });
    const pool = await heap.startSweepers({ count: threads });
    const mutator = heap.mutator();
    const collect = () =>
      verify(
        "the number of threads that marked",
        mutator.collect().sweepers,
        threads,
      );
    collect();
    const measurement = await cpuShare(timing);
    collect();
    mutator.close();
    await pool.close();
    return [measurement];
  },
};

export const idle: Benchmark = {
  name: "idle",
  summary: "The CPU that the whole process uses while threads wait for work",
  cases: () => [
    {
      name: "consumers in pop",
      work: {},
      threads: THREADS,
      subjects: [consumers],
    },
    { name: "selects", work: {}, threads: THREADS, subjects: [selects] },
    {
      name: "polling selects",
      work: {},
      threads: THREADS,
      subjects: [pollingSelects],
    },
    { name: "sweeper pool", work: {}, threads: THREADS, subjects: [sweepers] },
  ],
};
