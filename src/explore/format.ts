/** Formats a verdict as text. */
import { counted } from "../harness/format.ts";
import { table } from "../harness/table.ts";
import { shortSite } from "./engine/call_sites.ts";
import { describeCall } from "./engine/describe.ts";
import type { ExploreResult, Failure, Search, Step } from "./result.ts";

/** The middle of a longer trace, such as a livelock's, is left out. */
const MAX_ROWS = 400;

/** `first` with the other counts of a search, as in "2 preemptions, 1 stale read and 1 kill". */
function withCounts(first: string, { staleReads = 0, kills }: Search): string {
  const counts = [first];
  if (staleReads > 0) counts.push(counted(staleReads, "stale read"));
  if (kills !== undefined) counts.push(counted(kills, "kill"));
  return counts.join(", ").replace(/, (?=[^,]*$)/, " and ");
}

/** What follows the verdict on its line. */
export function summarize(result: ExploreResult): string {
  const { strategy, seed, races } = result;
  const schedules = counted(result.schedules, "schedule");
  const preemptions = withCounts(
    counted(result.preemptions, "preemption"),
    result,
  );
  if (result.verdict === "inconclusive") {
    return `after ${schedules}: ${result.reason}`;
  }
  if (result.verdict === "fail") {
    return `${result.failure.kind} with ${preemptions}, after ${schedules}`;
  }
  const changes = withCounts(
    counted(result.preemptions, "priority change"),
    result,
  );
  const searched = {
    replay: `the one schedule, with ${preemptions}`,
    random: `${schedules} at random from seed ${seed}, up to ${changes}`,
    exhaustive: `${schedules}, exhaustive up to ${preemptions}`,
  }[strategy];
  return `${searched}; ${
    races ? "no data race" : "plain accesses were not checked"
  }`;
}

function rowOf(step: Step, index: number): string[] {
  const { thread, operation, word = "", value = "", source = "" } = step;
  return [`${index + 1}`, thread, operation, word, value, shortSite(source)];
}

/** The header is given as a plain row: styling it would read the environment and add colours. */
function numbered(header: string[], rows: string[][]): string {
  return table([header, ...rows], { align: ["right"] });
}

/** The message, the trace, the hints that were read stale and, for a failure of the kind `"history"`, the recorded calls. */
export function formatFailure(failure: Failure): string {
  const rows = failure.trace.map(rowOf);
  const excess = rows.length - MAX_ROWS;
  if (excess > 0) {
    rows.splice(MAX_ROWS / 2, excess, ["", "…", counted(excess, "more step")]);
  }
  const header = ["step", "thread", "operation", "word", "value", "source"];
  const parts = [failure.message, numbered(header, rows)];
  const hints = failure.trace.filter(({ hint }) => hint !== undefined)
    .map(({ word, hint }) => `${word} is a hint: ${hint}`);
  if (hints.length > 0) parts.push([...new Set(hints)].join("\n"));
  if (failure.kind === "history") {
    const calls = failure.history.map((call) => [
      call.killed ? "" : `${call.end}`,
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
