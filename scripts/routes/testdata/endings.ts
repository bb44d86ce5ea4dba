/** Workers that return, throw and are killed, which is where old runtimes differ most. */
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Area, AreaWriter, GcGuard, watch } from "@quiesce/quiesce";

const SOON = { timeoutMs: 10_000 };

/** Lets a worker end while it holds a guard and a writer, and resolves to the Area's failure. */
async function end(how: "return" | "throw" | "kill"): Promise<unknown> {
  const guard = GcGuard.create();
  const { writer, reader } = Area.create({ capacity: 1, maxReaders: 1 });
  const worker = new Worker(new URL(import.meta.url), {
    workerData: { how, guard: guard.handle, writer: writer.share() },
  }).on("error", () => {});
  writer.close();
  const watched = how === "kill" ? watch(worker) : undefined;
  await reader.readAsync(SOON);
  await watched?.terminate();
  await guard.acquireAsGcAsync(() => {}, SOON);
  while (await reader.readAsync(SOON) !== undefined);
  return reader.failure;
}

if (isMainThread) {
  for (const how of ["return", "throw", "kill"] as const) {
    console.log(`${how}: ${await end(how) ? "failed" : "complete"}`);
  }
} else {
  GcGuard.attach(workerData.guard).holdAsConsumer();
  const writer = AreaWriter.attach(workerData.writer);
  writer.write("started");
  if (workerData.how === "throw") throw new Error("planted");
  while (workerData.how === "kill") writer.tryWrite("again");
}
