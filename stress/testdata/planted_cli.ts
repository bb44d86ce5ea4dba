/** A command line whose `stress` command runs scenarios that must fail. */
import { runCommand } from "../../src/harness/run_command.ts";
import { stress } from "../runner/command.ts";
import { TRIVIAL_SCENARIOS } from "./trivial_scenarios.ts";
import { PLANTED_CLI, PLANTED_SCENARIOS } from "./planted_scenarios.ts";

await runCommand(([, ...args]) =>
  stress(args, {
    scenarios: [...PLANTED_SCENARIOS, ...TRIVIAL_SCENARIOS],
    entry: PLANTED_CLI,
    worker: new URL("./planted_worker.ts", import.meta.url),
  })
);
