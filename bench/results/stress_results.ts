/** A run of `stress` in the terms of a run of `bench`, so that one report serves both. */
import type {
  ScenarioResult,
  StressResult,
} from "../../src/harness/results/stress_format.ts";
import { FORMAT, type Result, type Series, VERSION } from "./format.ts";
import { addProcess } from "./record.ts";

/** Each scenario is a case of the benchmark "stress", and each of its rounds a process. */
export function fromStress(
  { seed, scenarios, verdict: _, cores: __, ...header }: StressResult,
): Result {
  const result: Result = {
    ...header,
    format: FORMAT,
    version: VERSION,
    series: [],
    skipped: [],
    stress: { seed, scenarios },
  };
  for (const scenario of scenarios) {
    if (scenario.verdict === "fail") continue;
    const { threads, workers, rate } = scenario;
    for (const sample of rate.perSecond) {
      addProcess(result, seriesOf(scenario), { threads, workers }, [sample]);
    }
  }
  return result;
}

/** The series that holds a scenario's rate. */
export function seriesOf(
  { name, rate }: ScenarioResult,
): Omit<Series, "points"> {
  return {
    benchmark: "stress",
    case: name,
    subject: "quiesce",
    rival: false,
    work: { cycles: rate.cycles },
    metric: { name: "throughput", unit: `${rate.figure}/s`, better: "higher" },
  };
}

/** The scenarios that failed in `result`. */
export function failedScenarios({ stress }: Result): ScenarioResult[] {
  return stress?.scenarios.filter(({ verdict }) => verdict === "fail") ?? [];
}
