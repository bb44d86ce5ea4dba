/**
 * Typed calls to a pool of workers. An error in a worker rejects its call. A worker that dies, or
 * takes too long, is replaced. Each has its own queues, so the pool knows which call that costs.
 */
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Queue, type QueueHandle, type Watch, watch } from "@quiesce/quiesce";

interface Request {
  text: string;
  delayMs?: number;
}
type Reply = { value: unknown } | { error: Error };

interface Handles {
  requests: QueueHandle<"value", Request>;
  replies: QueueHandle<"value", Reply>;
}

function work(handles: Handles): void {
  const replies = Queue.attach(handles.replies);
  for (const { text, delayMs = 0 } of Queue.attach(handles.requests)) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delayMs);
    try {
      replies.push({ value: JSON.parse(text) });
    } catch (error) {
      replies.push({ error: error as Error });
    }
  }
}

/** One worker, which has one call at a time. */
class PoolWorker {
  readonly requests = Queue.create<Request>({ capacity: 1 });
  readonly replies = Queue.create<Reply>({ capacity: 1 });
  readonly watched: Watch;

  constructor() {
    const handles: Handles = {
      requests: this.requests.handle,
      replies: this.replies.handle,
    };
    const worker = new Worker(new URL(import.meta.url), {
      workerData: handles,
    });
    this.watched = watch(worker);
    worker.on("error", (error) => this.replies.fail(error));
    worker.on("exit", () => this.replies.fail(new Error("The worker ended")));
  }
}

class Pool {
  readonly workers: PoolWorker[];
  /** The indexes of the workers that have no call. Callers wait here, in order. */
  readonly #idle: Queue<"int32">;

  constructor(size: number) {
    this.workers = Array.from({ length: size }, () => new PoolWorker());
    this.#idle = Queue.create({ capacity: size, type: "int32" });
    this.#idle.pushMany([...this.workers.keys()]);
  }

  async call(request: Request, timeoutMs = 30_000): Promise<unknown> {
    const index = (await this.#idle.popAsync())!;
    try {
      if (this.workers[index].replies.closed) await this.#replace(index);
      const { requests, replies } = this.workers[index];
      await requests.pushAsync(request);
      const reply = await replies.popAsync({ timeoutMs }).catch(
        async (error) => {
          await this.#replace(index);
          throw error;
        },
      );
      if ("error" in reply!) throw reply.error;
      return reply!.value;
    } finally {
      this.#idle.push(index);
    }
  }

  close(): void {
    for (const { requests } of this.workers) requests.close();
  }

  async #replace(index: number): Promise<void> {
    await this.workers[index].watched.terminate();
    this.workers[index] = new PoolWorker();
  }
}

async function main(): Promise<void> {
  const pool = new Pool(2);
  const show = (label: string, call: Promise<unknown>) =>
    call.then(
      (value) => console.log(`${label}: ${JSON.stringify(value)}`),
      ({ name }) => console.log(`${label}: ${name}`),
    );
  await show("good", pool.call({ text: "[1]" }));
  await show("bad", pool.call({ text: "[" }));
  await show("slow", pool.call({ text: "2", delayMs: 60_000 }, 100));

  const doomed = show("killed", pool.call({ text: "3", delayMs: 60_000 }));
  await Promise.all(pool.workers.map(({ watched }) => watched.terminate()));
  await doomed;

  const texts = ["4", "5", "6"];
  await show("after", Promise.all(texts.map((text) => pool.call({ text }))));
  pool.close();
}

if (isMainThread) await main();
else work(workerData);
