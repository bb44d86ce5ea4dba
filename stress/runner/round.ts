/** One round of one scenario, inside its child process, under a watchdog. */
import { formatCount, formatDuration } from "../../src/harness/format.ts";
import { describeFailure, mustHold, Violation } from "../oracles/violation.ts";
import { countOf } from "../support/counter.ts";
import type { Figures } from "./worker_context.ts";
import type { Scenario, Settings } from "./scenario.ts";
import { CrewStage } from "./coordinator.ts";
import { createTraceLog, readTrace } from "./trace.ts";

/** What the parent asks of a child. */
export interface Round extends Settings {
  readonly scenario: string;
  readonly trace: boolean;
}

/** What came of it. */
export interface RoundResult {
  readonly cycles: number;
  readonly workers: number;
  readonly playedMs: number;
  readonly figures: Figures;
  readonly failure?: string;
  readonly trace?: string[];
}

const TICK_MS = 100;

function describeHang(stage: CrewStage): string {
  const stuck = new Map<string, string[]>();
  for (const [name, activity] of stage.activities) {
    stuck.set(activity, [...stuck.get(activity) ?? [], name]);
  }
  const lines = [...stuck].map(([activity, names]) =>
    `stuck ${activity || "at the start"}: ${names.join(", ")}`
  );
  return [
    `hang: no cycle for ${formatDuration(stage.patienceMs)}, after ` +
    `${countOf(stage.cyclesDone)} of ${stage.cycles}`,
    ...lines.length > 0 ? lines : ["stuck between acts: the main thread"],
  ].join("\n");
}

/** Counts ticks and not time, so that a suspended process is not taken for a hung one. */
function watch(
  stage: CrewStage,
  onProgress: (cycles: number) => void,
): () => void {
  let last = -1;
  let quietTicks = 0;
  const timer = setInterval(() => {
    const cycles = countOf(stage.cyclesDone);
    const progress = cycles + stage.entrancesAndExits;
    const isQuiet = progress === last && stage.startsPending === 0;
    quietTicks = isQuiet ? quietTicks + 1 : 0;
    last = progress;
    onProgress(cycles);
    if (quietTicks * TICK_MS >= stage.patienceMs) {
      stage.mishap.reject(new Violation(describeHang(stage)));
    }
  }, TICK_MS);
  return () => clearInterval(timer);
}

/** A round that did too little proves nothing. Only full-sized ones can be held to the figures. */
function checkEffort(scenario: Scenario, stage: CrewStage): void {
  const cycles = countOf(stage.cyclesDone);
  mustHold(
    cycles >= stage.cycles,
    () => `only ${cycles} of ${stage.cycles} cycles were run`,
  );
  if (stage.threads < scenario.threads || cycles < scenario.cycles) return;
  const idle = [...stage.worked].filter(([, worked]) => !worked);
  mustHold(
    // In a larger crowd, the scheduler alone can keep a thread from its share.
    idle.length === 0 || stage.threads > scenario.threads,
    () => `did no work: ${idle.map(([name]) => name).join(", ")}`,
  );
  for (const [figure, least] of Object.entries(scenario.atLeast)) {
    const amount = stage.figures[figure] ?? 0;
    mustHold(
      amount >= least,
      () =>
        `too few ${figure}: ${formatCount(amount)}, ` +
        `where a full run needs ${formatCount(least)}`,
    );
  }
}

/** Plays `scenario` on workers started from `worker`. After a failure they may still be running. */
export async function playRound(
  scenario: Scenario,
  round: Round,
  worker: URL,
  onProgress: (cycles: number) => void,
): Promise<RoundResult> {
  const log = round.trace && scenario.traces ? createTraceLog() : undefined;
  const stage = new CrewStage(scenario, round, worker, log);
  const stopWatching = watch(stage, onProgress);
  let failure: string | undefined;
  try {
    await Promise.race([scenario.play(stage), stage.mishap.promise]);
    checkEffort(scenario, stage);
  } catch (error) {
    failure = describeFailure(error);
  } finally {
    stopWatching();
  }
  return {
    cycles: countOf(stage.cyclesDone),
    workers: stage.largestCast,
    playedMs: stage.playedMs,
    figures: stage.figures,
    failure,
    trace: log && readTrace(log),
  };
}
