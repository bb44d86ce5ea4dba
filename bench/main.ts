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
import { counted } from "../src/harness/format.ts";
import { createHeader } from "../src/harness/results/header.ts";
import { warnAbout } from "../src/harness/results/machine.ts";
import { table } from "../src/harness/table.ts";
import {
  print,
  printError,
  printJson,
  Progress,
} from "../src/harness/terminal.ts";
import { BENCHMARKS } from "./benchmarks/mod.ts";
import { FORMAT, type Result, VERSION } from "./results/format.ts";
import { entryName } from "./results/names.ts";
import {
  checkWritable,
  writeAtomically,
  writeResult,
} from "../src/harness/results/write.ts";
import { loadPeers, type Peer } from "./runner/catalog.ts";
import { describeRun, renderTables } from "./runner/terminal_tables.ts";
import { budgetFor, FULL_TIMING, QUICK_TIMING } from "./runner/timing.ts";
import { planSteps } from "./runner/plan.ts";
import { runRounds } from "./runner/rounds.ts";
import { defaultThreadCounts, MAX_THREADS } from "./runner/thread_counts.ts";
import { runTrial, type TrialSpec } from "./runner/trial.ts";
import { renderTargets } from "./targets/target_table.ts";

const ROUNDS = 5;

const FLAGS = {
  list: flag.boolean("List the benchmarks"),
  threads: flag.integers("N,N…", "The thread counts of the scaling curves", {
    min: 1,
    max: MAX_THREADS,
  }),
  quick: flag.boolean("One process for each point, short samples, small heaps"),
  processes: flag.integer(
    "N",
    `Fresh processes for each point (default 3 to ${ROUNDS}, as time allows)`,
    { min: 1, max: 1000 },
  ),
  peers: flag.boolean(
    "Also measure other libraries; without names, run the table of targets",
  ),
  json: flag.boolean("Print the result as JSON instead of tables"),
  out: flag.string("FILE", "Save the result, for `compare`"),
  label: flag.string("NAME", "What reports call this run"),
  html: flag.string("FILE", "Save a page with charts"),
};

type Flags = FlagValues<typeof FLAGS>;

const ABOUT = "Measures how the primitives scale, each point in fresh " +
  "processes.\nA name is a benchmark. Narrow it to a subject or a case with a " +
  "slash: queue/quiesce, marker/list.";

/** Resolves to 0, or to 1 if a benchmark computed a wrong result or hung. */
export async function main(args: string[]): Promise<number> {
  if (isChild(args)) return serveChild((spec: TrialSpec) => runTrial(spec));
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
  const { quick, peers, label } = flags;
  const timing = quick ? QUICK_TIMING : FULL_TIMING;
  const rounds = flags.processes ?? (quick ? 1 : ROUNDS);
  const result: Result = {
    format: FORMAT,
    version: VERSION,
    ...await createHeader(label),
    series: [],
    skipped: [],
  };
  result.settings = { names, quick, peers, processes: rounds, ...timing };
  const threads = flags.threads ?? defaultThreadCounts(result.machine);
  result.settings.threads = threads;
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
  checkOutputs(flags);
  warnAbout(result.machine, flags.json || flags.out !== undefined);

  const progress = new Progress();
  let failed = false;
  let announcedRound = 0;
  if (!flags.json) print(describeRun(result));
  try {
    const done = await runRounds(steps, result, {
      rounds,
      budgetMs: flags.processes === undefined
        ? budgetFor(result.machine.usableCores, peers)
        : Infinity,
      timing,
      onTrial(step, round) {
        if (round > announcedRound && !flags.json) {
          printError(`Round ${announcedRound = round} of ${rounds}`);
        }
        progress.update(
          `${steps.indexOf(step) + 1}/${steps.length} ` +
            `${entryName(step.subjectId)}, ${counted(step.threads, "thread")}`,
        );
      },
      onChange() {
        if (flags.out) writeResult(flags.out, result);
      },
      onFailure(message) {
        failed = true;
        printError(message);
      },
    });
    result.settings.processes = done;
    result.complete = !failed;
    if (done < rounds) {
      printError(
        `Time is up after ${done} rounds; --processes ${rounds} runs all.`,
      );
    }
  } finally {
    progress.clear();
    await report(result, flags);
  }
  return failed ? 1 : 0;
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

function checkOutputs({ out, html }: Flags): void {
  if (out && html && resolve(out) === resolve(html)) {
    throw new UsageError(`--out and --html both name ${out}`);
  }
  for (const path of [out, html]) if (path) checkWritable(path);
}

/** Prints and saves the result. After an interruption it reports what was finished. */
async function report(result: Result, flags: Flags): Promise<void> {
  if (flags.json) printJson(result);
  else {
    const blocks = [renderTables(result), renderTargets(result)];
    for (const block of blocks) if (block !== "") print(`\n${block}`);
  }
  // Do not overwrite an earlier run's file with an empty result.
  if (result.series.length === 0 && !result.complete) return;
  if (flags.out) writeResult(flags.out, result);
  if (flags.html) {
    const { renderPage } = await import("./report/html_page.ts");
    writeAtomically(flags.html, renderPage([result]));
  }
}
