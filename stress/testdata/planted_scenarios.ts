/** The real scenarios, once for each bug that is planted under them. */
import { pick } from "../../src/harness/flags.ts";
import type { Scenario } from "../runner/scenario.ts";
import { SCENARIOS } from "../scenarios/registry.ts";
import { CHOICE_BUGS } from "./choice_bugs.ts";
import { GATE_BUGS } from "./gate_bugs.ts";
import { HEAP_BUGS } from "./heap_bugs.ts";
import { KILL_BUGS } from "./kill_bugs.ts";
import type { PlantedBug } from "./planted_bug.ts";
import { RING_BUGS } from "./ring_bugs.ts";

export const BUGS: readonly PlantedBug[] = [
  ...RING_BUGS,
  ...CHOICE_BUGS,
  ...GATE_BUGS,
  ...HEAP_BUGS,
  ...KILL_BUGS,
];

export const PLANTED_CLI: URL = new URL("./planted_cli.ts", import.meta.url);

/** The name of the scenario that runs with `bug` planted. */
export function nameOf({ scenario, description }: PlantedBug): string {
  return `${scenario}/${description.replaceAll(" ", "-")}`;
}

let installed = false;

/** Plants the bug of the scenario called `name` in this thread. */
export function installFor(name: string): void {
  if (!installed) BUGS.find((bug) => nameOf(bug) === name)?.install();
  installed = true;
}

export const PLANTED_SCENARIOS: readonly Scenario[] = BUGS.map((bug) => {
  const [scenario] = pick(SCENARIOS, [bug.scenario], "scenario");
  const name = nameOf(bug);
  return {
    ...scenario,
    name,
    run(main) {
      installFor(name);
      return scenario.run(main);
    },
  };
});
