import type { Benchmark, Subject } from "../runner/benchmark.ts";
import { operationRate } from "../workloads/operation_rate.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";

/** Each thread adds to the word that lies `stride` words after its neighbour's. */
function counting(name: string, stride: number): Subject {
  return operationRate({
    name,
    unit: "adds",
    create: (threads) => sharedWords(threads * stride + 1),
    attach: (words, index) => (count) => {
      for (let i = 0; i < count; i++) Atomics.add(words, index * stride, 1);
      return 0;
    },
    takeCounts: (words) =>
      Array.from(words, (_, i) => Atomics.exchange(words, i, 0)),
  });
}

export const counter: Benchmark = {
  name: "counter",
  summary: "The machine: every thread adds to one contended word",
  byDefault: "unless quick",
  cases: () => [{
    name: "Atomics.add on one word",
    work: {},
    subjects: [counting("contended", 0)],
  }],
};

export const falseSharing: Benchmark = {
  name: "false-sharing",
  summary: "The machine: a word for each thread, adjacent or 128 bytes apart",
  byDefault: "unless quick",
  cases: () => [{
    name: "Atomics.add on a word of one's own",
    work: {},
    subjects: [counting("padded", 32), counting("adjacent", 1)],
  }],
};
