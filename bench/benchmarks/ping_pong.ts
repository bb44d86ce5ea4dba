import type { Benchmark } from "../runner/benchmark.ts";
import { roundTrip } from "../workloads/round_trip.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";
import { sameEnds, type Transport } from "../workloads/message_stream.ts";

/** A word that holds the latest message, which is enough when only one is in flight. */
function oneWord(name: string, sleeps: boolean): Transport<Int32Array> {
  return {
    name,
    // 32 words keep the two directions on separate cache lines.
    open: (...sides) => sameEnds(sharedWords(32), ...sides),
    sender: (word) => (value) => {
      Atomics.store(word, 0, value);
      if (sleeps) Atomics.notify(word, 0);
    },
    receiver(word) {
      let last = 0;
      return () => {
        while (Atomics.load(word, 0) === last) {
          if (sleeps) Atomics.wait(word, 0, last);
        }
        return last = Atomics.load(word, 0);
      };
    },
  };
}

export const pingPong: Benchmark = {
  name: "ping-pong",
  summary: "The machine: a round trip between two threads, spinning or asleep",
  byDefault: "unless quick",
  cases: () => [{
    name: "one word each way",
    work: {},
    threads: 2,
    subjects: [
      roundTrip(oneWord("spinning", false)),
      roundTrip(oneWord("Atomics.wait", true)),
    ],
  }],
};
