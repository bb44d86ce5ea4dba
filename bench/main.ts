/** The `bench` command. */
import { resolve } from "node:path";
import { isChild, serveChild } from "../src/harness/child.ts";
import {
  flag,
  type FlagValues,
  helpText,
  parseFlags,
  UsageError,
} from "../src/harness/flags.ts";
import { createHeader } from "../src/harness/results/header.ts";
import { warnAbout } from "../src/harness/results/machine.ts";
import { table } from "../src/harness/table.ts";
import { print, printError, printJson } from "../src/harness/terminal.ts";
import { type LoadCheck, planAgainst, withRatios } from "./against.ts";
import { BENCHMARKS } from "./benchmarks/mod.ts";
import { compareSides, sidesOf } from "./compare/comparison.ts";
import {
  FAIL_BELOW,
  findRegressions,
  reportRegressions,
} from "./compare/regressions.ts";
import { FORMAT, type Result, VERSION } from "./results/format.ts";
import {
  checkWritable,
  writeAtomically,
  writeResult,
} from "../src/harness/results/write.ts";
import { loadPeers, type Peer } from "./runner/catalog.ts";
import { measure } from "./runner/measure.ts";
import { rotationsOf } from "./runner/rotations.ts";
import { loadLibrary } from "./runner/library.ts";
import { limitsFor } from "./runner/round_limits.ts";
import { describeRun, renderTables } from "./runner/terminal_tables.ts";
import { FULL_TIMING, pairedTiming, QUICK_TIMING } from "./runner/timing.ts";
import { planSteps } from "./runner/plan.ts";
import { defaultThreadCounts, MAX_THREADS } from "./runner/thread_counts.ts";
import { runTrial, type TrialSpec } from "./runner/trial.ts";
import { renderTargets } from "./targets/target_table.ts";

const FLAGS = {
  list: flag.boolean("List the benchmarks"),
  threads: flag.integers("N,N…", "The thread counts of the scaling curves", {
    min: 1,
    max: MAX_THREADS,
  }),
  quick: flag.boolean("One process for each point, short samples, small heaps"),
  processes: flag.integer(
    "N",
    "Fresh processes for each point (by default, as time and noise call for)",
    { min: 1, max: 1000 },
  ),
  peers: flag.boolean(
    "Also measure other libraries; without names, run the table of targets",
  ),
  against: flag.string("DIR", "Measure this checkout beside the one in DIR"),
  "fail-below": FAIL_BELOW,
  json: flag.boolean("Print the result as JSON instead of tables"),
  out: flag.string("FILE", "Save the result, for `compare`"),
  label: flag.string("NAME", "What reports call this run"),
  html: flag.string("FILE", "Save a page with charts"),
};

type Flags = FlagValues<typeof FLAGS>;

const ABOUT = "Measures how the primitives scale, each point in fresh " +
  "processes.\nA name is a benchmark. Narrow it to a subject or a case with a " +
  "slash: queue/quiesce, marker/list.";

/** Resolves to 0, or to 1 after a wrong result, a hang, or a loss that `--fail-below` finds. */
export async function main(args: string[]): Promise<number> {
  if (isChild(args)) {
    return serveChild<TrialSpec | LoadCheck, unknown>((job, _, nextTurn) =>
      "subjectId" in job ? runTrial(job, nextTurn) : loadLibrary(job.checkout)
    );
  }
  const { flags, names } = parseFlags(args, FLAGS);
  if (flags.help) print(helpText("bench [name…] [flags]", ABOUT, FLAGS));
  else if (flags.list) print(listing(flags.json));
  else return await bench(names, flags);
  return 0;
}

function listing(json: boolean): string {
  const all = BENCHMARKS.map(({ name, summary, byDefault }) => (
    { name, summary, byDefault: byDefault !== undefined }
  ));
  if (json) return JSON.stringify({ benchmarks: all }, null, 2);
  const rows = all.map((b) => [b.name, b.byDefault ? "*" : "", b.summary]);
  return `${table(rows)}\n\n* runs when no name is given`;
}

async function bench(names: string[], flags: Flags): Promise<number> {
  const { quick, peers, against, "fail-below": limit } = flags;
  checkFlags(flags);
  const timing = quick ? QUICK_TIMING : FULL_TIMING;
  const result: Result = {
    format: FORMAT,
    version: VERSION,
    ...await createHeader(flags.label ?? (against && "this checkout")),
    series: [],
    skipped: [],
  };
  const threads = flags.threads ?? defaultThreadCounts(result.machine);
  const steps = planSteps({
    names,
    threads,
    wholeCurves: flags.threads !== undefined,
    small: quick,
    peers: peers ? await availablePeers() : undefined,
  });
  if (steps.length === 0) {
    throw new UsageError(`nothing runs at --threads ${threads}`);
  }
  const { rotations, limits } = against === undefined
    ? {
      rotations: rotationsOf(steps),
      limits: limitsFor(result.machine, flags),
    }
    : await planAgainst(against, steps, result, { ...flags, limit });
  const processes = limits.rounds;
  const pairedSamples = pairedTiming(timing).samples;
  result.settings = {
    names,
    quick,
    peers,
    processes,
    ...timing,
    pairedSamples,
    threads,
  };

  if (!flags.json) print(describeRun(result));
  warnAbout(result.machine, flags.json || flags.out !== undefined);
  try {
    await measure(rotations, result, { ...limits, timing }, flags);
  } finally {
    await report(result, flags);
  }
  if (!result.complete) return 1;
  if (limit === undefined) return 0;
  return reportRegressions(
    findRegressions([compareSides(result)], limit),
    limit,
  );
}

function checkFlags(flags: Flags): void {
  const { out, html, against } = flags;
  if (flags["fail-below"] !== undefined && against === undefined) {
    throw new UsageError("--fail-below needs --against DIR to compare with");
  }
  if (flags.peers && against !== undefined) {
    throw new UsageError(
      "--against measures only our own code: run --peers by itself",
    );
  }
  if (out && html && resolve(out) === resolve(html)) {
    throw new UsageError(`--out and --html both name ${out}`);
  }
  for (const path of [out, html]) if (path) checkWritable(path);
}

async function availablePeers(): Promise<readonly Peer[]> {
  const peers = await loadPeers();
  if (peers === undefined) {
    printError(
      "The peers are not part of the package, so only postMessage is " +
        "compared. Run --peers in a clone of the repository for the others.",
    );
  }
  return peers ?? [];
}

/** Saves and prints the result. After an interruption it reports what was finished. */
async function report(result: Result, flags: Flags): Promise<void> {
  const sides = sidesOf(result);
  const stored = withRatios(result);
  try {
    // Do not overwrite an earlier run's file with an empty result.
    if (result.series.length === 0 && !result.complete) return;
    if (flags.out) writeResult(flags.out, stored);
    if (flags.html) {
      const { renderPage } = await import("./report/html_page.ts");
      writeAtomically(flags.html, renderPage(sides));
    }
  } finally {
    // Last, since output that cannot be written ends the process.
    if (flags.json) printJson(stored);
    else {
      const blocks = result.against
        ? [(await import("./report/terminal.ts")).renderPairedRun(sides)]
        : [renderTables(result), renderTargets(result)];
      for (const block of blocks) if (block !== "") print(`\n${block}`);
    }
  }
}
