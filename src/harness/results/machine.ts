/** Describes the machine that runs this, and nothing that tells whose it is. */

import os from "node:os";
import process from "node:process";
import { usableCores } from "../../runtime/cores.ts";
import { isPermitted } from "../../runtime/permissions.ts";
import { counted } from "../format.ts";
import { printError } from "../terminal.ts";
import { measureBusyCores } from "./busy_cores.ts";
import { physicalCores } from "./physical_cores.ts";

/** The hardware and its limits. Null stands for what the platform does not tell. */
export interface Machine {
  cpu: string | null;
  architecture: string;
  physicalCores: number | null;
  logicalCores: number;
  /** What affinity and the cgroup quota leave. More threads than this are oversubscribed. */
  usableCores: number;
  /** 0 if unknown. */
  memoryBytes: number;
  os: string;
  osRelease: string;
  /** The one-minute load average before the run. */
  load: number | null;
  /** How many cores other programs kept busy just before the run, if that was measured. */
  busyCores?: number;
}

/** A load average of this share of the cores means that something else was running. */
const BUSY_LOAD = 0.5;
/** So does this share of the cores at work, if it is at least half a core. */
const BUSY_SHARE = 0.25;

/** Deno's names for what a description reads. */
const SYSTEM_FACTS = ["cpus", "loadavg", "osRelease", "systemMemoryInfo"];

function mayAskSystem(): boolean {
  return SYSTEM_FACTS.every((kind) => isPermitted("sys", kind));
}

/** The machine as it is now: call it before putting load on it. */
export async function describeMachine(): Promise<Machine> {
  const usable = usableCores();
  const withoutSystem: Machine = {
    cpu: null,
    architecture: process.arch,
    physicalCores: physicalCores(),
    logicalCores: usable,
    usableCores: usable,
    memoryBytes: 0,
    os: process.platform,
    osRelease: "",
    load: null,
  };
  if (!mayAskSystem()) return withoutSystem;
  const cpus = os.cpus();
  const model = cpus[0]?.model.trim().replace(/\s+/g, " ");
  const busyCores = await measureBusyCores();
  return {
    ...withoutSystem,
    cpu: model && model !== "unknown" ? model : null,
    logicalCores: Math.max(cpus.length, usable),
    memoryBytes: os.totalmem(),
    osRelease: os.release(),
    // Windows keeps no load average, and reports 0 for it.
    load: process.platform === "win32"
      ? null
      : Number(os.loadavg()[0].toFixed(2)),
    ...busyCores === undefined ? {} : { busyCores },
  };
}

/** What shows that other programs were using the machine, or `undefined` if nothing does. */
export function signOfLoad(
  { busyCores, load, logicalCores }: Machine,
): string | undefined {
  const cores = counted(logicalCores, "core");
  // The load average comes second: it misses a load that has just begun, and outlasts one.
  if (busyCores !== undefined) {
    return busyCores >= Math.max(0.5, logicalCores * BUSY_SHARE)
      ? `${busyCores} of ${cores} in use`
      : undefined;
  }
  return load !== null && load >= logicalCores * BUSY_LOAD
    ? `load ${load} on ${cores}`
    : undefined;
}

/** Warns if the machine is busy, or if its description `isSaved` and has gaps. */
export function warnAbout(machine: Machine, isSaved: boolean): void {
  const sign = signOfLoad(machine);
  if (sign !== undefined) {
    printError(
      `warning: the machine is busy (${sign}), which will lower the figures and widen their spread`,
    );
  }
  if (isSaved && !mayAskSystem()) {
    printError(
      "warning: without --allow-sys, the result will not describe the machine's CPU and memory",
    );
  }
}
