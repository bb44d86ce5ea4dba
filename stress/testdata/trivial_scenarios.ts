/** Scenarios that move one value, to test the runner's checks that a run did enough work. */
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";

function worker(_: undefined, self: WorkerContext): void {
  if (self.index > 0) return;
  self.count("values");
  self.cycle();
}

function trivial(name: string, settings: Partial<Scenario>): Scenario {
  return {
    name,
    summary: "One thread moves one value",
    threads: 1,
    cycles: 1,
    atLeast: { values: 1 },
    roles: { worker },
    async run(main) {
      await main.runPhase(group(main.threads, worker, undefined));
    },
    ...settings,
  };
}

export const TRIVIAL_SCENARIOS: readonly Scenario[] = [
  trivial("enough", {}),
  trivial("idle-worker", { threads: 2 }),
  trivial("few-cycles", { cycles: 2 }),
  trivial("few-values", { atLeast: { values: 100_000 } }),
];
