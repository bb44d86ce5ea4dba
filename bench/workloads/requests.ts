/** The main thread sends jobs to one worker and awaits each reply, with some number in flight. */
import type { QueueHandle } from "../../mod.ts";
import type { Measurement, Subject, Trial } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import { type Job, JOBS } from "./everyday_values.ts";
import { QUEUE_CAPACITY } from "./queue_transports.ts";
import { sumTo, verifyChecksum } from "./verify.ts";

/** The answer to a job. */
export interface Reply {
  readonly id: number;
  readonly result: number;
}

/** What the worker does for a job. */
export function answer(job: Job): Reply {
  return { id: job.id, result: JOBS.read(job) };
}

/** Measures `call`. `serve` has the worker answer `count` calls, if it does not by itself. */
export async function measureCalls(
  { timing, work }: Pick<Trial, "timing" | "work">,
  call: (job: Job) => Promise<Reply>,
  serve?: (count: number) => Promise<unknown>,
): Promise<Measurement[]> {
  const iterations = await sampleIterations(timing, async (count) => {
    const served = serve?.(count);
    let sent = 0;
    const caller = async (): Promise<number> => {
      let sum = 0;
      while (sent < count) {
        const { result } = await call(JOBS.make(++sent));
        sum = (sum + result) | 0;
      }
      return sum;
    };
    const start = performance.now();
    const sums = await Promise.all(
      Array.from({ length: Number(work.inFlight) }, caller),
    );
    const elapsedMs = performance.now() - start;
    await served;
    verifyChecksum(sums, sumTo(count));
    return { elapsedMs };
  });
  return [throughput(iterations, "replies")];
}

/** Matches replies to the calls that await them. */
function clientOf(send: (job: Job) => unknown): {
  call(job: Job): Promise<Reply>;
  settle(reply: Reply): void;
} {
  const pending = new Map<number, (reply: Reply) => void>();
  return {
    call: (job) =>
      new Promise((resolve) => {
        pending.set(job.id, resolve);
        send(job);
      }),
    settle(reply) {
      pending.get(reply.id)!(reply);
      pending.delete(reply.id);
    },
  };
}

interface Handles {
  readonly jobs: QueueHandle<"value", Job>;
  readonly replies: QueueHandle<"value", Reply>;
}

/** A queue each way. The main thread never blocks, and the worker does. */
export const overQueues: Subject<Handles> = {
  name: "quiesce",
  async measure(trial) {
    const jobs = library.Queue.create<Job>({ capacity: QUEUE_CAPACITY });
    const replies = library.Queue.create<Reply>({ capacity: QUEUE_CAPACITY });
    const workers = await trial.startWorkers([
      { jobs: jobs.handle, replies: replies.handle },
    ]);
    const { call, settle } = clientOf((job) => jobs.pushAsync(job));
    const receive = async (): Promise<void> => {
      for await (const reply of replies) settle(reply);
    };
    const [measurements] = await Promise.all([
      measureCalls(trial, call, workers.runIteration).finally(() =>
        replies.close()
      ),
      receive(),
    ]);
    return measurements;
  },
  setUpWorker(handles) {
    const jobs = library.Queue.attach(handles.jobs);
    const replies = library.Queue.attach(handles.replies);
    return (count) => {
      for (let i = 0; i < count; i++) replies.push(answer(jobs.pop()!));
    };
  },
};

/** One `MessageChannel`, with `onmessage` at both ends. */
export const overPorts: Subject<{ port: MessagePort }> = {
  name: "postMessage",
  isPeer: true,
  async measure(trial) {
    const { port1, port2 } = new MessageChannel();
    await trial.startWorkers([{ port: port2 }]);
    const { call, settle } = clientOf((job) => port1.postMessage(job));
    port1.onmessage = (event) => settle(event.data);
    return await measureCalls(trial, call).finally(() => port1.close());
  },
  setUpWorker({ port }) {
    port.onmessage = (event) => port.postMessage(answer(event.data));
    return () => {};
  },
};
