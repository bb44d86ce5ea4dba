/** What a report says of the verdicts of a stress run. */
import { counted, formatCount } from "../../src/harness/format.ts";
import type { Result } from "../results/format.ts";
import { failedScenarios } from "../results/stress_results.ts";
import type { Section } from "./section.ts";

/** One sentence, if `result` is a stress run that got anywhere. */
export function scenariosFinding(result: Result): string[] {
  const total = result.stress?.scenarios.length;
  if (!total) return [];
  const failed = failedScenarios(result).map(({ name, threads }) =>
    `${name} on ${counted(threads, "thread")}`
  );
  return [
    `${result.label} passed ${total - failed.length} of ${
      counted(total, "scenario run")
    }` +
    (failed.length > 0 ? `, and failed ${failed.join(", ")}.` : "."),
  ];
}

/** Every scenario with its size and its verdict, then each failure and how to repeat it. */
export function scenariosSection({ label, stress }: Result): Section[] {
  if (stress === undefined) return [];
  const rows = stress.scenarios.map((
    { name, threads, cycles, rounds, verdict },
  ) => ({
    cells: [name, ...[threads, cycles, rounds].map(formatCount), verdict],
    tone: verdict === "fail" ? "bad" as const : undefined,
  }));
  return [{
    title: `Scenarios of ${label}, seed ${stress.seed}`,
    table: {
      header: ["Scenario", "Threads", "Cycles", "Rounds", "Verdict"],
      align: ["left", "right", "right", "right", "left"],
      groups: [{ rows }],
    },
    items: stress.scenarios.flatMap(({ name, failure }) =>
      failure
        ? `${name}, seed ${failure.seed}: ${failure.message.split("\n")[0]}. ` +
          `Run it again: ${failure.command}`
        : []
    ),
  }];
}
