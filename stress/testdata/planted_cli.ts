/** A command line whose `stress` command runs scenarios that must fail. */
import { runCommand } from "../../src/harness/run_command.ts";
import { stress } from "../runner/command.ts";
import { FEEBLE } from "./trivial_scenarios.ts";
import { PLANTED, PLANTED_CLI } from "./planted_scenarios.ts";

await runCommand(([, ...args]) =>
  stress(args, {
    scenarios: [...PLANTED, ...FEEBLE],
    entry: PLANTED_CLI,
    worker: new URL("./planted_worker.ts", import.meta.url),
  })
);
