/** Threads divide a number of operations on something that they share. */
import type { Subject, Traits } from "../runner/benchmark.ts";
import { sampleLaps, throughput } from "../runner/sampling.ts";
import { shareSize } from "./partition.ts";
import { verifyChecksum } from "./verify.ts";

/** Does `count` operations, and returns what it tallied. */
export type Loop = (count: number) => number;

/** Operations that each leave a 1 to be counted. */
export interface Operations<Shared> extends Traits {
  readonly unit: string;
  create(threads: number): Shared | Promise<Shared>;
  attach(shared: Shared, index: number): Loop | Promise<Loop>;
  /** Takes the tallies of a lap from the shared thing, if the loops leave them there. */
  takeTallies?(shared: Shared): number[];
}

/** Measures the rate of all threads together. */
export function split<Shared>(
  operations: Operations<Shared>,
): Subject<Shared, number> {
  return {
    ...operations,
    async measure({ threads, pace, startTeam }) {
      const shared = await operations.create(threads);
      const team = await startTeam(Array(threads).fill(shared));
      const laps = await sampleLaps(pace, async (count) => {
        const lap = await team.lap(count);
        verifyChecksum(operations.takeTallies?.(shared) ?? lap.outputs, count);
        return lap;
      });
      return [throughput(laps, operations.unit)];
    },
    async join(shared, seat) {
      const loop = await operations.attach(shared, seat.index);
      return (count) => loop(shareSize(count, seat));
    },
  };
}

/** `length` shared words, each holding `value`. */
export function sharedWords(length: number, value = 0): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length)).fill(value);
}
