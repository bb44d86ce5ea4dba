/** One round of one scenario, inside its child process, under a watchdog. */
import { formatCount, formatDuration } from "../../src/harness/format.ts";
import { describeFailure, mustHold, Violation } from "../oracles/violation.ts";
import { countOf } from "../support/counter.ts";
import type { Figures } from "./worker_context.ts";
import type { Scenario, Settings } from "./scenario.ts";
import { Coordinator } from "./coordinator.ts";
import { createTraceLog, readTrace } from "./trace.ts";

/** What the parent asks of a child. */
export interface Round extends Settings {
  readonly scenario: string;
  readonly trace: boolean;
}

/** What the child reports back. */
export interface RoundResult {
  readonly cycles: number;
  readonly workers: number;
  readonly durationMs: number;
  readonly figures: Figures;
  readonly failure?: string;
  readonly trace?: string[];
}

const TICK_MS = 100;

function describeHang(coordinator: Coordinator): string {
  const stuck = new Map<string, string[]>();
  for (const [name, activity] of coordinator.activities) {
    stuck.set(activity, [...stuck.get(activity) ?? [], name]);
  }
  const lines = [...stuck].map(([activity, names]) =>
    `stuck ${activity || "at the start"}: ${names.join(", ")}`
  );
  return [
    `hang: no cycle for ${formatDuration(coordinator.hangTimeoutMs)}, after ` +
    `${countOf(coordinator.cyclesDone)} of ${coordinator.cycles}`,
    ...lines.length > 0 ? lines : ["stuck between phases: the main thread"],
  ].join("\n");
}

/** Counts ticks and not time, so that a suspended process is not taken for a hung one. */
function startWatchdog(
  coordinator: Coordinator,
  onProgress: (cycles: number) => void,
): () => void {
  let last = -1;
  let quietTicks = 0;
  const timer = setInterval(() => {
    const cycles = countOf(coordinator.cyclesDone);
    const progress = cycles + coordinator.startsAndEnds;
    const isQuiet = progress === last && coordinator.startsPending === 0;
    quietTicks = isQuiet ? quietTicks + 1 : 0;
    last = progress;
    onProgress(cycles);
    if (quietTicks * TICK_MS >= coordinator.hangTimeoutMs) {
      coordinator.backgroundFailure.reject(
        new Violation(describeHang(coordinator)),
      );
    }
  }, TICK_MS);
  return () => clearInterval(timer);
}

/** A round that did too little proves nothing. Only a full-sized one must reach `atLeast`. */
function checkEnoughWork(scenario: Scenario, coordinator: Coordinator): void {
  const cycles = countOf(coordinator.cyclesDone);
  mustHold(
    cycles >= coordinator.cycles,
    () => `only ${cycles} of ${coordinator.cycles} cycles were run`,
  );
  if (coordinator.threads < scenario.threads || cycles < scenario.cycles) {
    return;
  }
  const idle = [...coordinator.worked].filter(([, worked]) => !worked);
  mustHold(
    // With more threads than the default, the OS scheduler alone can leave one without work.
    idle.length === 0 || coordinator.threads > scenario.threads,
    () => `did no work: ${idle.map(([name]) => name).join(", ")}`,
  );
  for (const [figure, least] of Object.entries(scenario.atLeast)) {
    const amount = coordinator.figures[figure] ?? 0;
    mustHold(
      amount >= least,
      () =>
        `too few ${figure}: ${formatCount(amount)}, ` +
        `where a full run needs ${formatCount(least)}`,
    );
  }
}

/** Runs `scenario` on workers started from `worker`. After a failure they may still be running. */
export async function runRound(
  scenario: Scenario,
  round: Round,
  worker: URL,
  onProgress: (cycles: number) => void,
): Promise<RoundResult> {
  const log = round.trace && scenario.traces ? createTraceLog() : undefined;
  const coordinator = new Coordinator(scenario, round, worker, log);
  const stopWatching = startWatchdog(coordinator, onProgress);
  let failure: string | undefined;
  try {
    await Promise.race([
      scenario.run(coordinator),
      coordinator.backgroundFailure.promise,
    ]);
    checkEnoughWork(scenario, coordinator);
  } catch (error) {
    failure = describeFailure(error);
  } finally {
    stopWatching();
  }
  return {
    cycles: countOf(coordinator.cyclesDone),
    workers: coordinator.peakWorkers,
    durationMs: coordinator.durationMs,
    figures: coordinator.figures,
    failure,
    trace: log && readTrace(log),
  };
}
