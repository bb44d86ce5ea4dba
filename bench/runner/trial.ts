/** Measures one subject at one thread count, in this process. */
import { WorkerGroup } from "../../src/harness/worker_group.ts";
import type { Measurement, Timing, TrialWorkers } from "./benchmark.ts";
import { findSubject, type SubjectId } from "./catalog.ts";
import { loadLibrary } from "./library.ts";
import type { roles } from "./worker_roles.ts";

/** All that a fresh process needs to know of its trial. */
export interface TrialSpec {
  readonly subjectId: SubjectId;
  readonly threads: number;
  readonly usableCores: number;
  readonly timing: Timing;
  readonly scratch: string;
  /** The URL of the checkout whose library is measured, if not this one. */
  readonly checkout?: string;
}

/** Resolves to the subject's measurements, or rejects if its work came out wrong. */
export async function runTrial(
  spec: TrialSpec,
  nextTurn: () => Promise<void>,
  worker: URL = new URL("./bench_worker.ts", import.meta.url),
): Promise<Measurement[]> {
  const { subjectId, checkout, timing, ...given } = spec;
  await loadLibrary(checkout);
  const { found, subject } = await findSubject(subjectId);
  let group: WorkerGroup<typeof roles> | undefined;
  try {
    return await subject.measure({
      ...given,
      timing: { ...timing, nextTurn },
      work: found.work,
      async startWorkers(inputs) {
        group = await WorkerGroup.start<typeof roles>(worker, inputs.length);
        return setUpWorkers(group, spec, inputs);
      },
    });
  } finally {
    group?.close();
  }
}

async function setUpWorkers(
  group: WorkerGroup<typeof roles>,
  { subjectId, checkout }: TrialSpec,
  inputs: readonly unknown[],
): Promise<TrialWorkers<unknown>> {
  await group.run(inputs.map((input) => ({
    role: "setUp" as const,
    input: { subjectId, checkout, input },
    transfer: Object.values(input ?? {}).filter((value) =>
      value instanceof MessagePort
    ),
  })));
  return {
    async runIteration(count) {
      const replies = await group.run(
        inputs.map(() => ({ role: "runIteration" as const, input: count })),
      );
      return {
        elapsedMs: Math.max(...replies.map((reply) => reply.elapsedMs)),
        outputs: replies.map((reply) => reply.output),
      };
    },
  };
}
