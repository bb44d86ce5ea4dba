/** `quiesce stress`. */
import { CLI_ENTRY } from "../src/harness/child.ts";
import { stress } from "./runner/command.ts";
import { SCENARIOS } from "./scenarios/registry.ts";

/** Runs the stress suite, and returns the exit code. */
export function main(args: string[]): Promise<number> {
  return stress(args, {
    scenarios: SCENARIOS,
    entry: CLI_ENTRY,
    worker: new URL("./scenario_worker.ts", import.meta.url),
  });
}
