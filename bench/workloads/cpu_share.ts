/** The CPU time that this process uses while its main thread only waits. */
import type { Measurement, Timing } from "../runner/benchmark.ts";

/** Some platforms count CPU time in ticks of 10 ms or more. */
const SAMPLES_PER_WINDOW = 10;
/** Bun goes on tidying up for most of a second after its workers have started. */
const SETTLING_WINDOWS = 2;

/** How long `cpuShare` takes. */
export function cpuShareMs({ sampleMs }: Timing): number {
  return (SETTLING_WINDOWS + 1) * sampleMs * SAMPLES_PER_WINDOW;
}

/** Waits until spinning and the runtime's start-up work are over, then takes one long sample. */
export async function cpuShare({ sampleMs }: Timing): Promise<Measurement> {
  const { default: process } = await import("node:process");
  const { setTimeout: sleep } = await import("node:timers/promises");
  const windowMs = sampleMs * SAMPLES_PER_WINDOW;
  await sleep(SETTLING_WINDOWS * windowMs);
  const start = performance.now();
  const before = process.cpuUsage();
  await sleep(windowMs);
  const { user, system } = process.cpuUsage(before);
  const usedMs = (user + system) / 1e3;
  return {
    metric: { name: "CPU share", unit: "% of a core", better: "lower" },
    samples: [100 * usedMs / (performance.now() - start)],
  };
}
