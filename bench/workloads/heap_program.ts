/** Threads run one program together in one heap, and its collections are timed. */
import { Heap, type HeapHandle, type Mutator } from "../../mod.ts";
import type { Seat, Subject } from "../runner/benchmark.ts";
import { percentiles, sampleLaps, throughput } from "../runner/sampling.ts";
import { verify } from "./verify.ts";

/** A program that allocates, and whose work is the same on any number of threads. */
export interface Program {
  readonly heapBytes: number;
  /** The nodes that each stage makes and then counts, all threads together. */
  readonly checks: readonly number[];
  /** Does the share of `seat`, and returns what it counted in each stage. */
  run(mutator: Mutator, seat: Seat): number[];
}

interface Output {
  readonly runs: number[][];
  readonly pausesMs: number[];
}

/** Laps go on until the percentiles have this many pauses to stand on. */
const ENOUGH_PAUSES = 20;

/** Measures `program` on as many mutators as the trial has threads, and as many sweepers, cores allowing. */
export function mutators(program: Program): Subject<HeapHandle, Output> {
  return {
    name: "quiesce",
    async measure({ threads, usableCores, pace, startTeam }) {
      const heap = Heap.create({
        maxBytes: program.heapBytes,
        maxThreads: threads + 1,
      });
      const pool = await heap.startSweepers({
        count: Math.min(threads, usableCores),
      });
      const team = await startTeam(Array(threads).fill(heap.handle));
      const runLap = async (count: number) => {
        const { elapsedMs, outputs } = await team.lap(count);
        verifyChecks(program.checks, outputs, count);
        return { elapsedMs, pausesMs: outputs.flatMap((one) => one.pausesMs) };
      };
      const laps = await sampleLaps(pace, runLap);
      const pausesMs = laps.flatMap((lap) => lap.pausesMs);
      while (pausesMs.length < ENOUGH_PAUSES) {
        pausesMs.push(...(await runLap(laps[0].count)).pausesMs);
      }
      const mutator = heap.mutator();
      verify("the number of objects left", mutator.collect().liveObjects, 0);
      mutator.close();
      await pool.close();
      const nodes = program.checks.reduce((sum, check) => sum + check);
      return [
        throughput(laps, "nodes", nodes),
        ...percentiles("pause", [50, 90, 100], [pausesMs]),
      ];
    },
    join(handle, seat) {
      const heap = Heap.attach(handle);
      return (count) => {
        const pausesMs: number[] = [];
        const mutator = heap.mutator({
          onCollect: ({ pauseMs }) => void pausesMs.push(pauseMs),
        });
        const runs = Array.from(
          { length: count },
          () => mutator.scope(() => program.run(mutator, seat)),
        );
        // Or it would hold up the others' collections while it waits for them.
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
    checks.forEach((expected, stage) => {
      const total = outputs.reduce(
        (sum, { runs }) => sum + runs[run][stage],
        0,
      );
      verify(`the check of stage ${stage + 1}`, total, expected);
    });
  }
}

/** Sums `once()` over the share of `seat` among `times`. */
export function sumOverShare(
  times: number,
  seat: Seat,
  once: () => number,
): number {
  let sum = 0;
  for (let i = seat.index; i < times; i += seat.count) sum += once();
  return sum;
}
