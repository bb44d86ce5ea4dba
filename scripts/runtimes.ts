/** How to start Deno or Bun on a machine that may have only one of them, or only Node. */
import { spawnSync } from "node:child_process";
import process from "node:process";

/** The releases that the project is tested with. */
const VERSIONS = { deno: "2.9.6", bun: "1.5.0" } as const;

export type RuntimeName = keyof typeof VERSIONS;

/** Runs the program of the npm package `name`, under npm 10, 11 and 12 alike. */
export function npxCommand(name: string, version: string): string[] {
  const npx = process.platform === "win32" ? ["cmd", "/c", "npx"] : ["npx"];
  // The packages of Bun and Node set up their executable in a script, which npm 12 would skip.
  return [...npx, "-y", `--allow-scripts=${name}`, `${name}@${version}`];
}

/** This process's own executable, or else the one on the path, or else one that npm fetches. */
export function commandFor(runtime: RuntimeName): string[] {
  if (runtime in process.versions) return [process.execPath];
  if (spawnSync(runtime, ["--version"]).status === 0) return [runtime];
  return npxCommand(runtime, VERSIONS[runtime]);
}
