/** Threads run one program together in one heap, and its collections are timed. */
import type { HeapHandle, Mutator } from "../../mod.ts";
import type { Subject, ThreadParams } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import {
  percentiles,
  sampleIterations,
  throughput,
} from "../runner/sampling.ts";
import { verify } from "./verify.ts";

/** A program that allocates, and whose work is the same on any number of threads. */
export interface Program {
  readonly heapBytes: number;
  /** How many nodes each phase makes and then counts, all threads together. */
  readonly checks: readonly number[];
  /** Does this thread's part of the work, and returns the nodes that it counted in each phase. */
  run(mutator: Mutator, thread: ThreadParams): number[];
}

interface Output {
  readonly runs: number[][];
  readonly pausesMs: number[];
}

/** Iterations go on until there are this many pauses to take percentiles of. */
const ENOUGH_PAUSES = 20;

/** Measures `program` with a mutator and, up to the usable cores, a sweeper for each thread. */
export function mutators(program: Program): Subject<HeapHandle, Output> {
  return inHeaps("quiesce", program, 1);
}

/** The control: two threads that share nothing, and so gain what the machine allows. */
export function aHeapEach(program: Program): Subject<HeapHandle, Output> {
  return {
    ...inHeaps("a heap each", program, 2),
    threads: (asked) => asked.filter((count) => count === 2),
  };
}

/** Divides the program's memory and the threads among `heapCount` heaps. */
function inHeaps(
  name: string,
  program: Program,
  heapCount: number,
): Subject<HeapHandle, Output> {
  return {
    name,
    async measure({ threads, usableCores, timing, startWorkers }) {
      const threadsEach = threads / heapCount;
      const heaps = Array.from(
        { length: heapCount },
        () =>
          library.Heap.create({
            maxBytes: program.heapBytes / heapCount,
            maxThreads: threadsEach + 1,
          }),
      );
      const pools = await Promise.all(
        heaps.map((heap) =>
          heap.startSweepers({ count: Math.min(threadsEach, usableCores) })
        ),
      );
      const workers = await startWorkers(
        heaps.flatMap((heap) => Array(threadsEach).fill(heap.handle)),
      );
      const runIteration = async (count: number) => {
        const { elapsedMs, outputs } = await workers.runIteration(count);
        verifyChecks(program.checks, outputs, count);
        return { elapsedMs, pausesMs: outputs.flatMap((one) => one.pausesMs) };
      };
      const iterations = await sampleIterations(timing, runIteration);
      const pausesMs = iterations.flatMap((iteration) => iteration.pausesMs);
      while (pausesMs.length < ENOUGH_PAUSES) {
        pausesMs.push(...(await runIteration(iterations[0].count)).pausesMs);
      }
      for (const heap of heaps) {
        const mutator = heap.mutator();
        verify("the number of objects left", mutator.collect().liveObjects, 0);
        mutator.close();
      }
      await Promise.all(pools.map((pool) => pool.close()));
      const nodes = program.checks.reduce((sum, check) => sum + check);
      return [
        throughput(iterations, "nodes", nodes),
        ...percentiles("pause", [50, 90, 100], [pausesMs]),
      ];
    },
    setUpWorker(handle, thread) {
      const heap = library.Heap.attach(handle);
      return (count) => {
        const pausesMs: number[] = [];
        const mutator = heap.mutator({
          onCollect: ({ pauseMs }) => void pausesMs.push(pauseMs),
        });
        const runs = Array.from(
          { length: count },
          () => mutator.scope(() => program.run(mutator, thread)),
        );
        // An open mutator would block the others' collections while it waits at the barrier.
        mutator.close();
        return { runs, pausesMs };
      };
    },
  };
}

function verifyChecks(
  checks: readonly number[],
  outputs: readonly Output[],
  count: number,
): void {
  for (let run = 0; run < count; run++) {
    checks.forEach((expected, phase) => {
      const total = outputs.reduce(
        (sum, { runs }) => sum + runs[run][phase],
        0,
      );
      verify(`the check of phase ${phase + 1}`, total, expected);
    });
  }
}

/** Calls `once` for this thread's part of `times` calls, and sums the results. */
export function sumOverPartition(
  times: number,
  thread: ThreadParams,
  once: () => number,
): number {
  let sum = 0;
  for (let i = thread.index; i < times; i += thread.count) sum += once();
  return sum;
}
