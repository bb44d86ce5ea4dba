/** A job pool: four workers block on one queue of jobs, and the main thread awaits their results. */
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Queue, type QueueHandle, watch } from "@quiesce/quiesce";

type Job = { from: number; to: number };

function isPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) {
    if (n % divisor === 0) return false;
  }
  return n > 1;
}

function work(
  handles: [QueueHandle<"value", Job>, QueueHandle<"int32">],
): void {
  const results = Queue.attach(handles[1]);
  // The loop ends once the queue is closed and empty.
  for (const { from, to } of Queue.attach(handles[0])) {
    let primes = 0;
    for (let n = from; n < to; n++) if (isPrime(n)) primes++;
    results.push(primes);
  }
}

async function main(): Promise<void> {
  const jobs = Queue.create<Job>({ capacity: 8 });
  const results = Queue.create({ capacity: 8, type: "int32" });
  for (let i = 0; i < 4; i++) {
    const worker = new Worker(new URL(import.meta.url), {
      workerData: [jobs.handle, results.handle],
    });
    // If a worker dies, the queues go on, but its job would never have a result.
    watch(worker);
    worker.on("error", (error) => results.fail(error));
  }

  // Both queues are bounded, so jobs must go in while results come out.
  const submit = async (): Promise<void> => {
    for (let from = 0; from < 1_000_000; from += 10_000) {
      await jobs.pushAsync({ from, to: from + 10_000 });
    }
    jobs.close();
  };
  const gather = async (): Promise<number> => {
    let primes = 0;
    for (let i = 0; i < 100; i++) primes += (await results.popAsync())!;
    return primes;
  };
  const [primes] = await Promise.all([gather(), submit()]);
  console.log(`${primes} primes below a million`);
}

if (isMainThread) await main();
else work(workerData);
