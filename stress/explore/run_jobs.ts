/** Explores cases in parallel, and prints their verdicts in order. */
import { commandLineFor } from "../../src/runtime/relaunch.ts";
import { CLI_ENTRY } from "../../src/harness/child.ts";
import {
  counted,
  formatCount,
  formatDuration,
} from "../../src/harness/format.ts";
import { print, Progress, style } from "../../src/harness/terminal.ts";
import type { CaseSource } from "../../src/explore/engine/load_case.ts";
import type { Settings } from "../../src/explore/engine/settings.ts";
import { formatFailure, summarize } from "../../src/explore/format.ts";
import type { ExploreResult, Failure } from "../../src/explore/result.ts";
import { ExplorerWorkers } from "../../src/explore/workers.ts";
import type { Bounds } from "./catalog_entry.ts";
import { CATALOG_WORKER } from "./catalog_source.ts";

export interface Job {
  /** What the command line calls it. */
  readonly label: string;
  readonly source: CaseSource;
  readonly about?: string;
  readonly bounds?: Bounds;
}

export interface RunOptions {
  readonly settingsOf: (job: Job) => Settings;
  /** Whether the cases are meant to fail. */
  readonly flawed: boolean;
  readonly bail: boolean;
  /** How many cases run at a time. */
  readonly concurrency: number;
}

const GRADES = {
  good: { color: style.green, labels: ["pass", "caught"] },
  bad: { color: style.red, labels: ["FAIL", "MISSED"] },
  inconclusive: {
    color: style.yellow,
    labels: ["inconclusive", "inconclusive"],
  },
};

function gradeOf(result: ExploreResult, flawed: boolean): keyof typeof GRADES {
  if (result.verdict === "inconclusive") return "inconclusive";
  return (result.verdict === "fail") === flawed ? "good" : "bad";
}

function printFailure(job: Job, failure: Failure, flawed: boolean): void {
  const command = [
    commandLineFor(CLI_ENTRY, "explore"),
    ...flawed ? ["--flawed"] : [],
    /\s/.test(job.label) ? `"${job.label}"` : job.label,
    `--replay ${failure.token}`,
  ].join(" ");
  const about = job.about === undefined ? "" : `${job.about}.\n`;
  const text = `${about}${formatFailure(failure)}\n\nReplay: ${command}`;
  print(`\n${text.replace(/^(?=.)/gm, "  ")}\n`);
}

interface Finished {
  readonly result: ExploreResult;
  readonly durationMs: number;
}

/** Starts each job as soon as one of `workerSets` is free, and returns a promise for each. */
function launch(
  workerSets: readonly ExplorerWorkers[],
  jobs: readonly Job[],
  settingsOf: RunOptions["settingsOf"],
  onProgress: (job: Job, schedules: number) => void,
): Promise<Finished>[] {
  const waiting = jobs.map((job) => ({
    job,
    ...Promise.withResolvers<Finished>(),
  }));
  const promises = waiting.map(({ promise }) => promise);
  // A rejection is handled later, when its job is next to be printed.
  for (const promise of promises) promise.catch(() => {});
  workerSets.forEach(async (workers) => {
    for (let next; !workers.closed && (next = waiting.shift());) {
      const { job, resolve, reject } = next;
      const began = performance.now();
      await workers.explore(
        job.source,
        settingsOf(job),
        (count) => onProgress(job, count),
      )
        .then(
          (result) =>
            resolve({ result, durationMs: performance.now() - began }),
          reject,
        );
    }
  });
  return promises;
}

/** Returns the exit code. */
export async function runJobs(
  jobs: readonly Job[],
  { settingsOf, flawed, bail, concurrency }: RunOptions,
): Promise<number> {
  const progress = new Progress();
  const width = Math.max(...jobs.map(({ label }) => label.length));
  const counts = { good: 0, bad: 0, inconclusive: 0 };
  const began = performance.now();
  const workerSets = Array.from(
    { length: concurrency },
    () => new ExplorerWorkers(CATALOG_WORKER),
  );
  let schedules = 0;
  let awaited = jobs[0];
  const promises = launch(workerSets, jobs, settingsOf, (job, count) => {
    if (job !== awaited) return;
    progress.update(
      `${job.label.padEnd(width)}  ${formatCount(count)} schedules`,
    );
  });
  try {
    for (const [index, job] of jobs.entries()) {
      awaited = job;
      const { result, durationMs } = await promises[index];
      const grade = gradeOf(result, flawed);
      const { color, labels } = GRADES[grade];
      const verdict = `${job.label.padEnd(width)}  ${color(labels[+flawed])}`;
      const time = style.dim(`(${formatDuration(durationMs)})`);
      print(`${verdict}  ${summarize(result)} ${time}`);
      if (result.verdict === "fail") printFailure(job, result.failure, flawed);
      counts[grade]++;
      schedules += result.schedules;
      if (bail && grade === "bad") break;
    }
  } finally {
    for (const workers of workerSets) workers.close();
  }
  const totals = [
    `${counts.good} of ${jobs.length} ${flawed ? "caught" : "passed"}`,
    counts.bad && `${counts.bad} ${flawed ? "missed" : "failed"}`,
    counts.inconclusive && `${counts.inconclusive} inconclusive`,
  ].filter(Boolean).join(", ");
  const time = formatDuration(performance.now() - began);
  print(`\n${totals}; ${counted(schedules, "schedule")} in ${time}`);
  return counts.bad > 0 ? 1 : counts.inconclusive > 0 ? 3 : 0;
}
