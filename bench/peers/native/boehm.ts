/** The Boehm-Demers-Weiser collector, with as many markers as we have. */
import { join } from "node:path";
import type { Subject } from "../../runner/benchmark.ts";
import { throughput } from "../../runner/sampling.ts";
import { verify } from "../../workloads/verify.ts";
import { compileC, runTool, sampleDriver } from "./driver.ts";

const HINT =
  "install a C compiler and Boehm GC (on Debian, apt install gcc libgc-dev)";
/** libgc is built with room for no more. */
const MAX_MARKERS = 16;

export const boehm: Subject = {
  name: "Boehm",
  isPeer: true,
  threads: (asked) => asked.filter((count) => count <= MAX_MARKERS),
  async prepare(scratch) {
    const compiler = await compileC("boehm", scratch, ["-lgc"], HINT);
    return `libgc ${await runTool(
      [join(scratch, "boehm"), "version"],
      HINT,
    )}, ${compiler}`;
  },
  async measure({ scratch, threads, work, timing }) {
    const nodes = Number(work.nodes);
    const iterations = await sampleDriver(
      [join(scratch, "boehm"), threads, nodes],
      timing,
      ([left]) => verify("the number of nodes left", left, nodes),
    );
    return [throughput(iterations, "objects", nodes)];
  },
};
