/** How to start Deno or Bun on a machine that may have only one of them, or only Node. */
import { spawnSync } from "node:child_process";
import process from "node:process";

/** The releases that the project is tested with. */
const VERSIONS = { deno: "2.9.6", bun: "1.5.0" } as const;

export type RuntimeName = keyof typeof VERSIONS;

/** This process's own executable, or else the one on the path, or else one that npm fetches. */
export function commandFor(runtime: RuntimeName): string[] {
  if (runtime in process.versions) return [process.execPath];
  if (spawnSync(runtime, ["--version"]).status === 0) return [runtime];
  const npx = process.platform === "win32" ? ["cmd", "/c", "npx"] : ["npx"];
  return [...npx, "-y", `${runtime}@${VERSIONS[runtime]}`];
}
