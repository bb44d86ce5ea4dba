/** Measures one subject at one thread count, in this process. */
import { WorkerGroup } from "../../src/harness/worker_group.ts";
import type { Pace, Reading, Team } from "./benchmark.ts";
import { type Address, locate } from "./catalog.ts";
import type { roles } from "./worker_roles.ts";

/** All that a fresh process needs to know of its trial. */
export interface TrialOrder {
  readonly address: Address;
  readonly threads: number;
  readonly usableCores: number;
  readonly pace: Pace;
  readonly scratch: string;
}

/** Resolves to the subject's readings, or rejects if its work came out wrong. */
export async function runTrial(
  order: TrialOrder,
  worker: URL = new URL("./bench_worker.ts", import.meta.url),
): Promise<Reading[]> {
  const { address, ...given } = order;
  const { found, subject } = await locate(address);
  let group: WorkerGroup<typeof roles> | undefined;
  try {
    return await subject.measure({
      ...given,
      work: found.work,
      async startTeam(inputs) {
        group = await WorkerGroup.start<typeof roles>(worker, inputs.length);
        return joinTeam(group, address, inputs);
      },
    });
  } finally {
    group?.close();
  }
}

async function joinTeam(
  group: WorkerGroup<typeof roles>,
  address: Address,
  inputs: readonly unknown[],
): Promise<Team<unknown>> {
  await group.run(inputs.map((input) => ({
    role: "join" as const,
    input: { address, input },
    transfer: Object.values(input ?? {}).filter((value) =>
      value instanceof MessagePort
    ),
  })));
  return {
    async lap(count) {
      const laps = await group.run(
        inputs.map(() => ({ role: "lap" as const, input: count })),
      );
      return {
        elapsedMs: Math.max(...laps.map((lap) => lap.elapsedMs)),
        outputs: laps.map((lap) => lap.output),
      };
    },
  };
}
