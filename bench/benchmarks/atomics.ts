import type { Benchmark } from "../runner/benchmark.ts";
import { cost } from "../workloads/call_cost.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";

/** Each is given a word that holds 1, and leaves it so. */
const CALLS: Record<string, (word: Int32Array) => () => boolean> = {
  "plain load": (word) => () => word[0] === 1,
  "load": (word) => () => Atomics.load(word, 0) === 1,
  "store": (word) => () => Atomics.store(word, 0, 1) === 1,
  "add": (word) => () => Atomics.add(word, 0, 0) === 1,
  "exchange": (word) => () => Atomics.exchange(word, 0, 1) === 1,
  "compareExchange": (word) => () =>
    Atomics.compareExchange(word, 0, 1, 1) === 1,
  "notify, no sleeper": (word) => () => Atomics.notify(word, 0) === 0,
};

export const atomics: Benchmark = {
  name: "atomics",
  summary: "The machine: the cost of each Atomics call, uncontended",
  byDefault: "unless quick",
  cases: () =>
    Object.entries(CALLS).map(([name, callOn]) =>
      cost(name, "machine", () => callOn(sharedWords(1, 1)))
    ),
};
