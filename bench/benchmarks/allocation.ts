import type { Benchmark, Case, Subject } from "../runner/benchmark.ts";
import { warmUp } from "../runner/sampling.ts";
import { areaBatches, areaSingles } from "../workloads/area_transports.ts";
import { BATCH } from "../workloads/batches.ts";
import {
  FLOAT64,
  INT32,
  type RingPayload,
  UINT32,
} from "../workloads/payloads.ts";
import {
  queueBatches,
  queueOneToOne,
  queueSingles,
} from "../workloads/queue_transports.ts";
import { type Transport, verifyStream } from "../workloads/message_stream.ts";

/** So few that most samples see no collection, even with an object for each call. */
const CALLS = 20_000;
const SAMPLES = 7;

interface Output {
  readonly sum: number;
  readonly bytes: number;
}

/** Measures what a sender and a receiver allocate together. The transport must block. */
function allocating(
  transport: Transport,
  batch: number,
): Subject<{ end: unknown }, Output> {
  const messages = CALLS * batch;
  return {
    name: transport.name,
    async measure({ timing, startWorkers }) {
      const { senders, receivers } = await transport.open(1, 1);
      const workers = await startWorkers([{ end: senders[0] }, {
        end: receivers[0],
      }]);
      const runIteration = async (count: number) => {
        const iteration = await workers.runIteration(count);
        verifyStream(transport, [iteration.outputs[1].sum], count);
        return iteration;
      };
      // Code that is not yet compiled boxes its numbers.
      await warmUp(timing, runIteration);
      const samples: number[] = [];
      while (samples.length < SAMPLES) {
        const [sender, receiver] = (await runIteration(messages)).outputs;
        if (sender.bytes < 0 || receiver.bytes < 0) continue;
        samples.push((sender.bytes + receiver.bytes) / CALLS);
      }
      return [{
        metric: {
          name: "allocated for a call",
          unit: "bytes",
          better: "lower",
        },
        samples,
      }];
    },
    async setUpWorker({ end }, { index }) {
      const { bytesAllocatedBy } = await import(
        "../workloads/allocation_meter.ts"
      );
      const send = index === 0 && await transport.sender(end);
      const loop = send
        ? (count: number) => send(1, count + 1)
        : await transport.receiver(end);
      return (count) => {
        let sum: unknown;
        const run = () => void (sum = loop(count));
        const bytes = count === messages ? bytesAllocatedBy(run) : (run(), 0);
        return { sum: sum as number, bytes };
      };
    },
  };
}

const kept: object[] = [];

/** The control: it allocates an object for each message, which the meter must detect. */
const BOXED: RingPayload<"int32"> = {
  ...INT32,
  read: (value) => (kept[value & 63] = { value }).value,
};

function allocationCase(name: string, transport: Transport, batch = 1): Case {
  return {
    name,
    work: { calls: CALLS, batch },
    threads: 2,
    subjects: [allocating(transport, batch)],
  };
}

export const allocation: Benchmark = {
  name: "allocation",
  summary: "Bytes of JavaScript heap taken to send and receive once, 1×1",
  cases: () => [
    allocationCase("queue, int32", queueSingles(INT32)),
    allocationCase("queue, uint32", queueSingles(UINT32)),
    allocationCase("queue, float64", queueSingles(FLOAT64)),
    allocationCase("queue, batches", queueBatches(), BATCH),
    allocationCase("one to one, float64", queueOneToOne(FLOAT64)),
    allocationCase("area, int32", areaSingles(INT32)),
    allocationCase("area, uint32", areaSingles(UINT32)),
    allocationCase("area, float64", areaSingles(FLOAT64)),
    allocationCase("area, batches", areaBatches(), BATCH),
    allocationCase("control, an object for each", queueSingles(BOXED)),
  ],
};
