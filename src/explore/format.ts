/** Formats a verdict as text. */
import { formatCount } from "../harness/format.ts";
import { table } from "../harness/table.ts";
import { describeCall } from "./engine/describe.ts";
import type { ExploreResult, Failure, Step } from "./result.ts";

/** The middle of a longer trace, such as a livelock's, is left out. */
const MAX_ROWS = 400;
/** A file is named by this many of the last parts of its path. */
const PATH_PARTS = 2;

function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** What follows the verdict on its line. */
export function summarize(result: ExploreResult): string {
  const { strategy, seed } = result;
  const schedules = counted(result.schedules, "schedule");
  const preemptions = counted(result.preemptions, "preemption");
  if (result.verdict === "inconclusive") {
    return `after ${schedules}: ${result.reason}`;
  }
  if (result.verdict === "fail") {
    return `${result.failure.kind} with ${preemptions}, after ${schedules}`;
  }
  if (strategy === "replay") return `the one schedule, with ${preemptions}`;
  return strategy === "random"
    ? `${schedules} at random from seed ${seed}, up to ${
      counted(result.preemptions, "priority change")
    }`
    : `${schedules}, exhaustive up to ${preemptions}`;
}

function rowOf(step: Step, index: number): string[] {
  const { thread, operation, word = "", value = "", source = "" } = step;
  const place = source.split(/[\\/]/).slice(-PATH_PARTS).join("/");
  return [`${index + 1}`, thread, operation, word, value, place];
}

/** The header is given as a plain row: styling it would read the environment and add colours. */
function numbered(header: string[], rows: string[][]): string {
  return table([header, ...rows], { align: ["right"] });
}

/** The message, the trace and, for a failure of the kind `"history"`, the recorded calls. */
export function formatFailure(failure: Failure): string {
  const rows = failure.trace.map(rowOf);
  const excess = rows.length - MAX_ROWS;
  if (excess > 0) {
    rows.splice(MAX_ROWS / 2, excess, ["", "…", counted(excess, "more step")]);
  }
  const header = ["step", "thread", "operation", "word", "value", "source"];
  const parts = [failure.message, numbered(header, rows)];
  if (failure.kind === "history") {
    const calls = failure.history.map((call) => [
      `${call.end}`,
      call.thread,
      describeCall(call),
      call.start === 0 ? "" : `${call.start}`,
    ]);
    const header = ["call", "thread", "outcome", "began after call"];
    parts.push(numbered(header, calls));
  }
  return parts.join("\n\n");
}

/** The verdict as text; for a failure, with its trace and its replay token. */
export function formatResult(result: ExploreResult): string {
  const headline = `${result.verdict}: ${summarize(result)}`;
  if (result.verdict !== "fail") return headline;
  const { failure } = result;
  return `${headline}\n${
    formatFailure(failure)
  }\n\nReplay token: ${failure.token}`;
}
