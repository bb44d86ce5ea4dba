/** The LMAX Disruptor, on the JVM. */
import { existsSync, realpathSync } from "node:fs";
import { basename, delimiter } from "node:path";
import process from "node:process";
import { type Subject, UnavailableError } from "../../runner/benchmark.ts";
import { throughput } from "../../runner/sampling.ts";
import { verifyStream } from "../../workloads/message_stream.ts";
import { runTool, sampleDriver, sourcePath } from "./driver.ts";

/** The path of the Disruptor's classes. */
export const JAR: string = process.env.DISRUPTOR_JAR ||
  "/usr/share/java/disruptor.jar";
const HINT = "install a JDK and the Disruptor (on Debian, apt install " +
  "default-jdk-headless libdisruptor-java), or set DISRUPTOR_JAR";
/** The JVM's optimizing compiler starts later than those of the JavaScript engines. */
const WARM_UP_SAMPLES = 25;

export const disruptor: Subject = {
  name: "Disruptor",
  isPeer: true,
  // Its readers are threads of their own.
  threads: (asked) => asked.filter((count) => count > 1),
  async prepare(scratch) {
    if (!existsSync(JAR)) throw new UnavailableError(`no jar found: ${HINT}`);
    const source = sourcePath("Broadcast.java");
    await runTool(["javac", "-cp", JAR, "-d", scratch, source], HINT);
    const [java] = (await runTool(["java", "--version"], HINT)).split("\n");
    return `${basename(realpathSync(JAR), ".jar")}, ${java}`;
  },
  async measure({ scratch, threads, work, timing }) {
    const writers = Number(work.writers);
    const readers = threads - writers;
    const iterations = await sampleDriver(
      [
        ...["java", "-cp", JAR + delimiter + scratch, "Broadcast"],
        ...[writers, readers, `${work.capacity}`, `${work.batch}`],
      ],
      {
        ...timing,
        warmUpMs: Math.max(timing.warmUpMs, timing.sampleMs * WARM_UP_SAMPLES),
      },
      (sums, count) => verifyStream({ broadcast: true }, sums, count),
    );
    return [throughput(iterations, "deliveries", readers)];
  },
};
