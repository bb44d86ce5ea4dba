/** Describes the machine that runs this, and nothing that tells whose it is. */

import os from "node:os";
import process from "node:process";
import { usableCores } from "../../src/runtime/cores.ts";
import type { Machine } from "./format.ts";
import { physicalCores } from "./physical_cores.ts";

/** The machine as it is now: call it before putting load on it. */
export function describeMachine(): Machine {
  const cpus = os.cpus();
  const model = cpus[0]?.model.trim().replace(/\s+/g, " ");
  const usable = usableCores();
  return {
    cpu: model && model !== "unknown" ? model : null,
    architecture: process.arch,
    physicalCores: physicalCores(),
    logicalCores: Math.max(cpus.length, usable),
    usableCores: usable,
    memoryBytes: os.totalmem(),
    os: process.platform,
    osRelease: os.release(),
    // Windows keeps no load average, and reports 0 for it.
    load: process.platform === "win32"
      ? null
      : Number(os.loadavg()[0].toFixed(2)),
  };
}
