/** Measures how much of the machine other programs are using right now. */
import os from "node:os";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";

/** The system counts CPU time in ticks of about 10 ms. */
const WINDOW_MS = 200;

/** The cores that others keep busy, to a tenth, or `undefined` where the system does not tell. */
export async function measureBusyCores(): Promise<number | undefined> {
  const before = cpuTimes();
  const ownBefore = process.cpuUsage();
  await sleep(WINDOW_MS);
  const { user, system } = process.cpuUsage(ownBefore);
  const after = cpuTimes();
  const othersMs = after.busyMs - before.busyMs - (user + system) / 1e3;
  const totalMs = after.totalMs - before.totalMs;
  if (!(totalMs > 0)) return undefined;
  return Number((Math.max(0, othersMs) / totalMs * after.cores).toFixed(1));
}

function cpuTimes(): { cores: number; busyMs: number; totalMs: number } {
  const cpus = os.cpus();
  let busyMs = 0;
  let idleMs = 0;
  for (const { times } of cpus) {
    busyMs += times.user + times.nice + times.sys + times.irq;
    idleMs += times.idle;
  }
  return { cores: cpus.length, busyMs, totalMs: busyMs + idleMs };
}
