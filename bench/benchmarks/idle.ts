import { Heap, Queue, type QueueHandle } from "../../mod.ts";
import type { Benchmark, Subject } from "../runner/benchmark.ts";
import { cpuShare } from "../workloads/cpu_share.ts";
import { sumTo, verify, verifyChecksum } from "../workloads/verify.ts";

const THREADS = 10;

const consumers: Subject<QueueHandle<"int32">, number> = {
  name: "quiesce",
  async measure({ threads, pace, startTeam }) {
    const queue = Queue.create({ capacity: threads, type: "int32" });
    const team = await startTeam(Array(threads).fill(queue.handle));
    const wakeAll = async () => {
      const reading = await cpuShare(pace);
      for (let value = 1; value <= threads; value++) queue.push(value);
      return reading;
    };
    const [{ outputs }, reading] = await Promise.all([team.lap(1), wakeAll()]);
    verifyChecksum(outputs, sumTo(threads));
    return [reading];
  },
  join(handle) {
    const queue = Queue.attach(handle);
    return () => queue.pop()!;
  },
};

const sweepers: Subject = {
  name: "quiesce",
  async measure({ threads, pace }) {
    const heap = Heap.create({ maxBytes: 2 ** 20, marking: "parallel" });
    const pool = await heap.startSweepers({ count: threads });
    const mutator = heap.mutator();
    const collect = () =>
      verify(
        "the number of threads that marked",
        mutator.collect().sweepers,
        threads,
      );
    collect();
    const reading = await cpuShare(pace);
    collect();
    mutator.close();
    await pool.close();
    return [reading];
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
    { name: "sweeper pool", work: {}, threads: THREADS, subjects: [sweepers] },
  ],
};
