/** Scenarios that break no promise, and prove nothing. */
import { type Actor, group, type Scenario } from "../runner/scenario.ts";

function worker(_: undefined, self: Actor): void {
  if (self.index > 0) return;
  self.count("values");
  self.cycle();
}

function feeble(name: string, settings: Partial<Scenario>): Scenario {
  return {
    name,
    summary: "One thread moves one value",
    threads: 1,
    cycles: 1,
    atLeast: { values: 1 },
    roles: { worker },
    async play(stage) {
      await stage.run(group(stage.threads, worker, undefined));
    },
    ...settings,
  };
}

export const FEEBLE: readonly Scenario[] = [
  feeble("enough", {}),
  feeble("idle-worker", { threads: 2 }),
  feeble("few-cycles", { cycles: 2 }),
  feeble("few-values", { atLeast: { values: 100_000 } }),
];
