/**
 * A pipeline of three stages: one worker produces lines, two parse them, and the main thread adds up
 * the results. However it ends, whether complete, failed or cancelled, no thread is left waiting.
 */
import { once } from "node:events";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Queue, type QueueHandle, watch } from "@quiesce/quiesce";

interface Task {
  stage: "produce" | "parse";
  /** How many lines to produce, and what the last one is. */
  input: { count: number; last: string };
  lines: QueueHandle<"value", string>;
  sizes: QueueHandle<"value", number>;
}

function work({ stage, input, ...handles }: Task): void {
  const lines = Queue.attach(handles.lines);
  if (stage === "produce") {
    for (let i = 1; i < input.count; i++) lines.push('{ "size": 2 }');
    lines.push(input.last);
    // The only producer of a queue can close it.
    lines.close();
  } else {
    const sizes = Queue.attach(handles.sizes);
    for (const line of lines) sizes.push(JSON.parse(line).size);
  }
}

async function run(
  input: Task["input"],
  signal?: AbortSignal,
): Promise<number> {
  const lines = Queue.create<string>({ capacity: 256 });
  const sizes = Queue.create<number>({ capacity: 256 });
  const workers = (["produce", "parse", "parse"] as const).map((stage) => {
    const task: Task = {
      stage,
      input,
      lines: lines.handle,
      sizes: sizes.handle,
    };
    return new Worker(new URL(import.meta.url), { workerData: task });
  });
  const watches = workers.map((worker) => watch(worker));

  // A queue with several producers is closed by the thread that sees all of them end.
  // `once` rejects if its worker throws.
  Promise.all(workers.map((worker) => once(worker, "exit")))
    .then(() => sizes.close(), (error) => sizes.fail(error));

  try {
    // `for await` takes no signal, so this loop pops by hand.
    let total = 0;
    for (let size; (size = await sizes.popAsync({ signal })) !== undefined;) {
      total += size;
    }
    return total;
  } finally {
    // After an error or an abort, workers may be waiting for room that nobody will make.
    await Promise.all(watches.map((watched) => watched.terminate()));
  }
}

if (isMainThread) {
  const show = (label: string, total: Promise<number>) =>
    total.catch(({ name }) => name).then((end) =>
      console.log(`${label}: ${end}`)
    );
  const last = '{ "size": 1 }';
  await show("complete", run({ count: 10_000, last }));
  await show("failed", run({ count: 10_000, last: "{" }));
  await show(
    "cancelled",
    run({ count: Infinity, last }, AbortSignal.timeout(300)),
  );
} else {
  work(workerData);
}
