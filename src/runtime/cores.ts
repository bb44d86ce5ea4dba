import { builtin } from "./builtin.ts";

interface Files {
  readFileSync(path: string, encoding: "utf8"): string;
}

/** How many threads can really run at once, given affinity and CPU quota. */
export function usableCores(): number {
  const reported = globalThis.navigator?.hardwareConcurrency ?? 1;
  // Deno applies the quota itself, and would ask for permission to read it.
  if ("Deno" in globalThis) return reported;
  return Math.min(reported, coresInQuota(readQuota()));
}

/** The cores that a cgroup's `cpu.max`, "QUOTA PERIOD", keeps busy. */
export function coresInQuota(cpuMax: string): number {
  const [quota, period] = cpuMax.split(" ").map(Number);
  const cores = quota / period;
  return cores > 0 ? Math.max(1, Math.floor(cores)) : Infinity;
}

function readQuota(): string {
  try {
    const files = builtin<Files>("node:fs");
    return files?.readFileSync("/sys/fs/cgroup/cpu.max", "utf8") ?? "max";
  } catch {
    return "max";
  }
}
