import type { BatchTarget, PayloadType } from "../../mod.ts";
import type { Benchmark, Case } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { areaSingles } from "../workloads/area_transports.ts";
import { ALL_PAYLOADS, INT32 } from "../workloads/payloads.ts";
import { queueBatches, queueSingles } from "../workloads/queue_transports.ts";
import { stream, type Transport } from "../workloads/message_stream.ts";
import { verify } from "../workloads/verify.ts";

/** Enough for the JIT to have seen every type before it compiles the library. */
const WARM_UP_CALLS = 500;

/** Returns a function that uses a queue and an Area of each type, singly and in batches. */
function useEveryType(): () => void {
  const uses = ALL_PAYLOADS.map(({ options, make, read }) => {
    const queue = library.Queue.create({ capacity: 4, ...options });
    const { writer, reader } = library.Area.create({
      capacity: 4,
      maxReaders: 1,
      ...options,
    });
    return (n: number) => {
      const value = make(n);
      const batch: BatchTarget<PayloadType> = [value];
      const check = (got: typeof value) =>
        verify(`a ${options.type} value`, read(got), read(value));
      queue.push(value);
      check(queue.pop()!);
      writer.write(value);
      check(reader.read()!);
      queue.pushMany(batch);
      queue.popMany(batch);
      writer.writeMany(batch);
      reader.readMany(batch);
      check(batch[0]);
    };
  });
  let n = 0;
  const useAll = () => uses.forEach((one) => one(++n));
  for (let i = 0; i < WARM_UP_CALLS; i++) useAll();
  return useAll;
}

/** Wraps `open` so that its thread uses every type first, and again in each iteration. */
function withEveryType<End, Args extends unknown[], Out>(
  open: (
    end: End,
  ) => ((...args: Args) => Out) | Promise<(...args: Args) => Out>,
) {
  return async (end: End) => {
    const useAll = useEveryType();
    const run = await open(end);
    return (...args: Args) => (useAll(), run(...args));
  };
}

function mixedCase(name: string, transport: Transport): Case {
  const mixed = {
    ...transport,
    sender: withEveryType(transport.sender),
    receiver: withEveryType(transport.receiver),
  };
  return {
    name,
    work: {},
    threads: 2,
    subjects: [stream(mixed), stream({ ...transport, name: "int32 alone" })],
  };
}

export const mixedTypes: Benchmark = {
  name: "mixed-types",
  summary: "int32 messages, 1×1, in threads that use all seven payload types",
  cases: () => [
    mixedCase("queue", queueSingles(INT32)),
    mixedCase("batches", queueBatches()),
    mixedCase("area", areaSingles(INT32)),
  ],
};
