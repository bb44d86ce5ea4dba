/** What a worker of a trial's team does: join once, then run laps. */
import type { RoleContext } from "../../src/harness/roles.ts";
import type { Part } from "./benchmark.ts";
import { type Address, locate } from "./catalog.ts";

let part: Part<unknown>;

/** The roles that bench_worker.ts serves. */
export const roles = {
  async join(
    { address, input }: { address: Address; input: unknown },
    { index, count }: RoleContext,
  ): Promise<void> {
    const { subject } = await locate(address);
    part = await subject.join!(input, { index, count });
  },

  async lap(
    count: number,
    self: RoleContext,
  ): Promise<{ elapsedMs: number; output: unknown }> {
    // Threads share no clock. Each times the lap from barrier to barrier
    // instead, and the longest time, that of the first to start, covers it all.
    const start = performance.now();
    const output = await part(count);
    self.barrier();
    return { elapsedMs: performance.now() - start, output };
  },
};
