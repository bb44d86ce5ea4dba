/** A ring in C with a stamp in each slot: what the queue's design costs without JavaScript. */
import { join } from "node:path";
import type { Subject } from "../../runner/benchmark.ts";
import { throughput } from "../../runner/sampling.ts";
import { onePair, verifyStream } from "../../workloads/message_stream.ts";
import { compileC, sampleDriver } from "./driver.ts";

const HINT = "install a C compiler (on Debian, apt install gcc), or set CC";

export const cRing: Subject = {
  name: "C ring",
  isPeer: true,
  threads: onePair,
  prepare: (scratch) => compileC("ring", scratch, [], HINT),
  async measure({ scratch, work, timing }) {
    const iterations = await sampleDriver(
      [join(scratch, "ring"), `${work.capacity}`],
      timing,
      (sums, count) => verifyStream({}, sums, count),
    );
    return [throughput(iterations, "messages")];
  },
};
