/** `quiesce explore`. */
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { usableCores } from "../../src/runtime/cores.ts";
import {
  flag,
  helpText,
  parseFlags,
  UsageError,
} from "../../src/harness/flags.ts";
import { table } from "../../src/harness/table.ts";
import { print } from "../../src/harness/terminal.ts";
import { CASES, FLAWS, selectCases } from "./catalog.ts";
import { CATALOG_URL, CATALOG_WORKER } from "./catalog_source.ts";
import {
  LIMITS,
  resolveSettings,
  type Settings,
} from "../../src/explore/engine/settings.ts";
import type { ExploreOptions } from "../../src/explore/result.ts";
import { type Job, runJobs } from "./run_jobs.ts";
import { CaseError, ExplorerWorkers } from "../../src/explore/workers.ts";

/** Each job has up to nine workers. */
const MAX_DEFAULT_JOBS = 8;

const FLAGS = {
  list: flag.boolean("List the cases, and run nothing"),
  flawed: flag.boolean(
    "Run the flawed original algorithms; each must be caught",
  ),
  strategy: flag.choice(
    ["exhaustive", "random"],
    "Every schedule within the bound (default), or a random sample",
  ),
  preemptions: flag.integer(
    "N",
    "The preemption bound (default 2, or the case's own)",
    LIMITS.preemptions,
  ),
  races: flag.boolean("Watch plain accesses too, and fail on a data race"),
  "stale-reads": flag.integer(
    "N",
    "With --races, the most stale reads of hints in a schedule (default 1)",
    LIMITS.staleReads,
  ),
  kills: flag.integer(
    "N",
    "The most killable threads to kill in a schedule (default 1, or the case's own)",
    LIMITS.kills,
  ),
  schedules: flag.integer(
    "N",
    "The most schedules for a case (default 1000000; at random, 10000)",
    LIMITS.schedules,
  ),
  seed: flag.integer(
    "N",
    "The seed of --strategy random (default 1)",
    LIMITS.seed,
  ),
  timeout: flag.duration("TIME", "The most time for a case, such as 30s"),
  "no-prune": flag.boolean("Also run schedules that reorder independent steps"),
  jobs: flag.integer("N", "Cases at a time (default: the cores, up to 8)", {
    min: 1,
    max: 64,
  }),
  bail: flag.boolean("Stop at the first case that fails"),
  replay: flag.string("TOKEN", "Run the one schedule of a failure again"),
};

const ABOUT =
  `Runs small concurrent programs under many schedules, and prints one that fails.
A CASE is a name from --list, a group of them (queue, area), or a file of your
own: ./lock_case.ts for all the cases it exports, ./lock_case.ts#name for one.

Exits 0 if all pass, 1 if one fails, 2 on bad usage, 3 if one is inconclusive.`;

function isFile(name: string): boolean {
  return /[\\/]|\.[cm]?[jt]sx?(#.*)?$/.test(name);
}

/** A case's module is loaded in a worker, where `Atomics` has been replaced first. */
async function casesIn(url: string): Promise<string[]> {
  const workers = new ExplorerWorkers(CATALOG_WORKER);
  try {
    return await workers.list(url);
  } finally {
    workers.close();
  }
}

async function jobsInFile(argument: string): Promise<Job[]> {
  const [, path, wanted] = argument.match(/^(.*?)(?:#([\w$]+))?$/s)!;
  if (!existsSync(path)) throw new UsageError(`there is no file ${path}`);
  const url = pathToFileURL(path).href;
  const names = wanted === undefined ? await casesIn(url) : [wanted];
  if (names.length === 0) {
    throw new UsageError(
      `${path} exports no case; write: export default defineCase({ setup, threads })`,
    );
  }
  return names.map((name) => ({
    label: name === "default" && names.length === 1 ? path : `${path}#${name}`,
    source: { url, name },
  }));
}

async function jobsFor(
  names: readonly string[],
  flawed: boolean,
): Promise<Job[]> {
  const builtIn = (name?: string): Job[] =>
    selectCases(flawed ? FLAWS : CASES, name).map((
      { name, about, bounds },
    ) => ({
      label: name,
      source: { url: CATALOG_URL, name },
      about,
      bounds,
    }));
  if (names.length === 0) return builtIn();
  const jobs: Job[] = [];
  for (const name of names) {
    jobs.push(...isFile(name) ? await jobsInFile(name) : builtIn(name));
  }
  return [...new Map(jobs.map((job) => [job.label, job])).values()];
}

function settingsFrom(options: ExploreOptions): Settings {
  if (options.seed !== undefined && options.strategy !== "random") {
    throw new UsageError("--seed needs --strategy random");
  }
  if (options.staleReads !== undefined && !options.races) {
    throw new UsageError("--stale-reads needs --races");
  }
  try {
    return resolveSettings(options);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** Explores the cases that `args` name, and returns the exit code. */
export async function main(args: string[]): Promise<number> {
  const { flags, names } = parseFlags(args, FLAGS);
  if (flags.help) {
    print(helpText("explore [CASE…] [flags]", ABOUT, FLAGS));
    return 0;
  }
  const { timeout: timeoutMs, "no-prune": all, flawed, bail } = flags;
  const staleReads = flags["stale-reads"];
  const settings = settingsFrom({
    ...flags,
    timeoutMs,
    staleReads,
    prune: !all,
  });
  const concurrency = flags.jobs ?? Math.min(usableCores(), MAX_DEFAULT_JOBS);
  try {
    const jobs = await jobsFor(names, flawed);
    if (flags.list) {
      print(table(jobs.map(({ label, about = "" }) => [label, about])));
      return 0;
    }
    if (settings.replay !== undefined && jobs.length !== 1) {
      throw new UsageError(`--replay needs one case; got ${jobs.length}`);
    }
    const settingsOf = ({ bounds }: Job): Settings => ({
      ...settings,
      preemptions: flags.preemptions ?? bounds?.preemptions ??
        settings.preemptions,
      kills: flags.kills ?? bounds?.kills ?? settings.kills,
    });
    return await runJobs(jobs, { settingsOf, flawed, bail, concurrency });
  } catch (error) {
    throw error instanceof CaseError ? new UsageError(error.message) : error;
  }
}
