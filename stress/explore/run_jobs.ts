/** Explores cases one after another, and prints each verdict as it comes. */
import { commandLineFor } from "../../src/runtime/relaunch.ts";
import { CLI_ENTRY } from "../harness/child.ts";
import { formatCount, formatDuration } from "../harness/format.ts";
import { print, Progress, style } from "../harness/terminal.ts";
import type { Source } from "./engine/load.ts";
import type { Settings } from "./engine/settings.ts";
import { formatFailure, summarize } from "./format.ts";
import type { ExploreResult, Failure } from "./result.ts";
import type { Troupe } from "./troupe.ts";

export interface Job {
  /** What the command line calls it. */
  readonly label: string;
  readonly source: Source;
  readonly about?: string;
}

export interface RunOptions {
  readonly settings: Settings;
  /** Whether the cases are meant to fail. */
  readonly flawed: boolean;
  readonly bail: boolean;
}

const GRADES = {
  good: { paint: style.green, words: ["pass", "caught"] },
  bad: { paint: style.red, words: ["FAIL", "MISSED"] },
  open: { paint: style.yellow, words: ["inconclusive", "inconclusive"] },
};

function gradeOf(result: ExploreResult, flawed: boolean): keyof typeof GRADES {
  if (result.verdict === "inconclusive") return "open";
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

/** Returns the exit code. */
export async function runJobs(
  troupe: Troupe,
  jobs: readonly Job[],
  { settings, flawed, bail }: RunOptions,
): Promise<number> {
  const progress = new Progress();
  const width = Math.max(...jobs.map(({ label }) => label.length));
  const counts = { good: 0, bad: 0, open: 0 };
  const firstBegan = performance.now();
  let schedules = 0;
  for (const job of jobs) {
    const label = job.label.padEnd(width);
    const began = performance.now();
    const result = await troupe.explore(
      job.source,
      settings,
      (count) => progress.update(`${label}  ${formatCount(count)} schedules`),
    );
    const grade = gradeOf(result, flawed);
    const { paint, words } = GRADES[grade];
    const time = style.dim(`(${formatDuration(performance.now() - began)})`);
    print(`${label}  ${paint(words[+flawed])}  ${summarize(result)} ${time}`);
    if (result.verdict === "fail") printFailure(job, result.failure, flawed);
    counts[grade]++;
    schedules += result.schedules;
    if (bail && grade === "bad") break;
  }
  const tally = [
    `${counts.good} of ${jobs.length} ${flawed ? "caught" : "passed"}`,
    counts.bad && `${counts.bad} ${flawed ? "missed" : "failed"}`,
    counts.open && `${counts.open} inconclusive`,
  ].filter(Boolean).join(", ");
  const time = formatDuration(performance.now() - firstBegan);
  print(`\n${tally}; ${formatCount(schedules)} schedules in ${time}`);
  return counts.bad > 0 ? 1 : counts.open > 0 ? 3 : 0;
}
