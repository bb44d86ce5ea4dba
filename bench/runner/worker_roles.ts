/** What a trial's worker does: it sets up once, then runs iterations. */
import type { RoleContext } from "../../src/harness/roles.ts";
import type { IterationBody } from "./benchmark.ts";
import { findSubject, type SubjectId } from "./catalog.ts";
import { loadLibrary } from "./library.ts";

interface SetUp {
  readonly subjectId: SubjectId;
  readonly checkout?: string;
  readonly input: unknown;
}

let body: IterationBody<unknown>;

/** The roles that bench_worker.ts serves. */
export const roles = {
  async setUp(
    { subjectId, checkout, input }: SetUp,
    { index, count }: RoleContext,
  ): Promise<void> {
    await loadLibrary(checkout);
    const { subject } = await findSubject(subjectId);
    body = await subject.setUpWorker!(input, { index, count });
  },

  async runIteration(
    count: number,
    self: RoleContext,
  ): Promise<{ elapsedMs: number; output: unknown }> {
    // Threads share no clock, so each times itself from the start barrier to the end barrier.
    // The longest time belongs to the first thread to start, and covers the whole iteration.
    const start = performance.now();
    const output = await body(count);
    self.barrier();
    return { elapsedMs: performance.now() - start, output };
  },
};
