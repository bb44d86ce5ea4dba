/** `bench --against`: each point is measured on this checkout and on the base checkout, in turns. */
import { readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { runChild } from "../src/harness/child.ts";
import { causeOf } from "../src/harness/describe_error.ts";
import { UsageError } from "../src/harness/flags.ts";
import { FileError } from "../src/harness/results/file_error.ts";
import { compareSides } from "./compare/comparison.ts";
import { isClear } from "./compare/stopping.ts";
import { verdictText } from "./report/ratio_text.ts";
import type { Result } from "./results/format.ts";
import { isOurs } from "./results/names.ts";
import type { Step } from "./runner/plan.ts";
import {
  limitsAgainst,
  type RoundFlags,
  type RoundLimits,
} from "./runner/round_limits.ts";

/** A child's job: only to load the library at this URL, which may print, throw or hang. */
export interface LoadCheck {
  readonly checkout: string;
}

const LOAD_DEADLINE_MS = 60_000;

/** Pairs our own `steps` with the same steps in `folder`, and adds that side to `result`. */
export async function planAgainst(
  folder: string,
  steps: readonly Step[],
  result: Result,
  options: RoundFlags & { readonly limit?: number },
): Promise<{ rotations: Step[][]; limits: RoundLimits }> {
  const checkout = await openCheckout(folder);
  const rotations = steps
    .filter(({ subjectId: { subject, isPeer } }) =>
      isOurs({ subject, rival: isPeer })
    )
    .map((step) => [{ ...step, checkout }, step]);
  if (rotations.length === 0) {
    throw new UsageError(
      "--against has nothing to compare: these subjects do not use the library",
    );
  }
  const limits = limitsAgainst(rotations.length, options);
  result.against = {
    label: basename(resolve(folder)),
    libraryVersion: versionIn(folder),
    stopsEarly: limits.looks.length > 0,
    series: [],
    skipped: [],
  };
  const isDone = (rotation: number) =>
    compareSides(result).pairs.filter(({ base }) => base.rotation === rotation)
      .every(({ ratio }) => isClear(ratio, options.limit));
  return { rotations, limits: { ...limits, isDone } };
}

/** `result` with the ratios of its two sides, if it has two, for scripts that read the JSON. */
export function withRatios(result: Result): Result & { ratios?: object[] } {
  if (result.against === undefined) return result;
  const ratios = compareSides(result).pairs.map(({ series, base, ratio }) => ({
    benchmark: series.benchmark,
    case: series.case,
    subject: series.subject,
    metric: series.metric,
    threads: base.threads,
    ratio: ratio.value,
    ...ratio.interval,
    verdict: verdictText(ratio, series.metric),
  }));
  return { ...result, ratios };
}

/** The URL of `folder`, once its library has been seen to load. */
async function openCheckout(folder: string): Promise<string> {
  const entry = join(folder, "mod.ts");
  try {
    statSync(entry);
  } catch (error) {
    throw new FileError(
      entry,
      `${causeOf(error)}. --against takes the folder of a checkout of Quiesce`,
    );
  }
  const checkout = new URL(".", pathToFileURL(entry)).href;
  const outcome = await runChild("bench", { checkout } satisfies LoadCheck, {
    deadlineMs: LOAD_DEADLINE_MS,
  });
  if (outcome.kind === "done") return checkout;
  const cause = outcome.kind === "failed"
    ? outcome.message.split("\n")[0]
    : `still loading after ${LOAD_DEADLINE_MS / 1e3} s`;
  throw new FileError(entry, `cannot load: ${cause}`);
}

function versionIn(folder: string): string {
  try {
    const manifest = readFileSync(join(folder, "deno.json"), "utf8");
    return String(JSON.parse(manifest).version ?? "unknown");
  } catch {
    return "unknown";
  }
}
