/** The real scenarios, once for each bug that is planted under them. */
import { pick } from "../../src/harness/flags.ts";
import type { Scenario } from "../runner/scenario.ts";
import { SCENARIOS } from "../scenarios/registry.ts";
import { GATE_PLANTS } from "./gate_bugs.ts";
import { HEAP_PLANTS } from "./heap_bugs.ts";
import type { Plant } from "./planted_bug.ts";
import { RING_PLANTS } from "./ring_bugs.ts";

export const PLANTS: readonly Plant[] = [
  ...RING_PLANTS,
  ...GATE_PLANTS,
  ...HEAP_PLANTS,
];

export const PLANTED_CLI: URL = new URL("./planted_cli.ts", import.meta.url);

/** The name of the scenario that has `plant` under it. */
export function nameOf({ scenario, bug }: Plant): string {
  return `${scenario}/${bug.replaceAll(" ", "-")}`;
}

let installed = false;

/** Plants the bug of the scenario called `name` in this thread. */
export function installFor(name: string): void {
  if (!installed) PLANTS.find((plant) => nameOf(plant) === name)?.install();
  installed = true;
}

export const PLANTED: readonly Scenario[] = PLANTS.map((plant) => {
  const [scenario] = pick(SCENARIOS, [plant.scenario], "scenario");
  const name = nameOf(plant);
  return {
    ...scenario,
    name,
    play(stage) {
      installFor(name);
      return scenario.play(stage);
    },
  };
});
