/**
 * piscina and tinypool, each with one worker that stays. That worker is given all the jobs in flight
 * at once, which is faster than the default of one at a time.
 */
import type { Subject } from "../runner/benchmark.ts";
import type { Job } from "../workloads/everyday_values.ts";
import { measureCalls, type Reply } from "../workloads/requests.ts";
import { fromNpm } from "./npm.ts";

interface Pool {
  run(job: Job): Promise<Reply>;
  destroy(): Promise<void>;
}

function poolOf(name: string, options: object): Subject {
  return {
    ...fromNpm(name),
    async measure(trial) {
      const { default: Pool } = await import(name);
      const pool: Pool = new Pool({
        filename: new URL("./pool_task.ts", import.meta.url).href,
        minThreads: 1,
        maxThreads: 1,
        concurrentTasksPerWorker: trial.work.inFlight,
        ...options,
      });
      return await measureCalls(trial, (job) => pool.run(job))
        .finally(() => pool.destroy());
    },
  };
}

export const piscina: Subject = poolOf("piscina", { recordTiming: false });
/** On Deno its first job never ends while its worker waits with `Atomics`. */
export const tinypool: Subject = poolOf("tinypool", {
  useAtomics: !("Deno" in globalThis),
});
