/** The `stress` command, over any registry of scenarios. */
import { createHeader } from "../../src/harness/results/header.ts";
import { warnAbout } from "../../src/harness/results/machine.ts";
import { checkWritable, writeResult } from "../../src/harness/results/write.ts";
import { commandLineFor } from "../../src/runtime/relaunch.ts";
import { isChild, serveChild } from "../../src/harness/child.ts";
import {
  flag,
  type FlagValues,
  helpText,
  parseFlags,
  pick,
} from "../../src/harness/flags.ts";
import {
  counted,
  formatCount,
  formatDuration,
} from "../../src/harness/format.ts";
import { randomSeed } from "../../src/harness/random.ts";
import { bar } from "../../src/harness/table.ts";
import {
  print,
  printError,
  printJson,
  Progress,
} from "../../src/harness/terminal.ts";
import {
  describeCurve,
  describeRun,
  describeScenarios,
  describeTotals,
} from "./report.ts";
import { resultOf } from "./result.ts";
import { type Round, runRound } from "./round.ts";
import { DEFAULT_HANG_TIMEOUT_MS, Run } from "./run.ts";
import type { Scenario } from "./scenario.ts";

/** A list of scenarios, with the entry files that can run them. */
export interface Suite {
  readonly scenarios: readonly Scenario[];
  /** The command line whose `stress` command runs this suite. */
  readonly entry: URL;
  /** The worker entry that runs its roles. */
  readonly worker: URL;
}

const QUICK_DIVISOR = 10;

const FLAGS = {
  list: flag.boolean("Name the scenarios, and run none"),
  threads: flag.integers(
    "N,N…",
    "Threads in a scenario's main group; a list prints a scaling curve",
    { min: 1, max: 256 },
  ),
  cycles: flag.integer("N", "Cycles for each scenario", { min: 1 }),
  seed: flag.integer("N", "Repeat a run's random choices", {
    max: 2 ** 32 - 1,
  }),
  duration: flag.duration(
    "TIME",
    "Soak: repeat with new seeds for this long, such as 10m",
  ),
  patience: flag.duration(
    "TIME",
    "Report a hang after this long without a cycle (default 20s)",
  ),
  quick: flag.boolean("Run a tenth of the cycles, on half of the threads"),
  trace: flag.boolean("Show one pause, thread by thread"),
  json: flag.boolean("Print the results as one JSON object"),
  out: flag.string("FILE", "Save the results, for `compare`"),
  label: flag.string("NAME", "What reports call this run"),
};

type Options = FlagValues<typeof FLAGS>;

const ABOUT =
  "Drives the library from real threads, and checks it with independent oracles.\n" +
  "With no names it runs every scenario.\n" +
  "Exits 0 on a pass, 1 on a violation or a hang, and 2 on a bad flag, name or output.";

/** Runs all the cycles of `run`, split into rounds to bound the memory of each process. */
async function runCycles(
  run: Run,
  options: Options,
  firstSeed: number,
  suffix: () => string,
): Promise<void> {
  const { scenario, result, cycles: total } = run;
  const longest = result.rate.cycles;
  const progress = new Progress();
  for (let done = 0; done < total && !result.failure; done += longest) {
    const show = (cycles: number) => {
      const reached = Math.min(total, done + cycles);
      progress.update(
        `      ${scenario.name} ▕${bar(reached / total, 20)}▏ ` +
          `${formatCount(reached)} of ${counted(total, "cycle")}${suffix()}`,
      );
    };
    show(0);
    await run.runRound({
      scenario: scenario.name,
      threads: result.threads,
      cycles: Math.min(longest, total - done),
      seed: (firstSeed + result.rounds) >>> 0,
      hangTimeoutMs: options.patience ?? DEFAULT_HANG_TIMEOUT_MS,
      trace: options.trace && result.rounds === 0,
    }, show);
  }
  progress.clear();
}

/** Does every run once. With `--duration`, repeats them until the time is up or one fails. */
async function runAll(
  runs: readonly Run[],
  options: Options,
  seed: number,
  onDone: (run: Run, isFirst: boolean) => void,
): Promise<void> {
  const endsAt = performance.now() + (options.duration ?? 0);
  const leftMs = () => Math.max(0, endsAt - performance.now());
  const suffix = () => leftMs() > 0 ? `, ${formatDuration(leftMs())} left` : "";
  for (let turn = 0;; turn++) {
    const isOver = leftMs() === 0 || runs.some(({ result }) => result.failure);
    if (turn >= runs.length && isOver) return;
    const run = runs[turn % runs.length];
    await runCycles(run, options, seed, suffix);
    onDone(run, turn < runs.length);
  }
}

function noteMissingTrace(chosen: readonly Scenario[], suite: Suite): void {
  if (chosen.some(({ traces }) => traces)) return;
  const names = suite.scenarios.filter(({ traces }) => traces)
    .map(({ name }) => name);
  printError(`note: --trace shows a pause only in ${names.join(", ")}`);
}

function list(scenarios: readonly Scenario[], json: boolean): string {
  if (!json) return describeScenarios(scenarios);
  const fields = ["scenarios", "name", "summary", "threads", "cycles"];
  return JSON.stringify({ scenarios }, fields, 2);
}

/** Runs the command, and returns its exit code. */
export async function stress(args: string[], suite: Suite): Promise<number> {
  if (isChild(args)) {
    return serveChild((round: Round, send: (cycles: number) => void) => {
      const [scenario] = pick(suite.scenarios, [round.scenario], "scenario");
      return runRound(scenario, round, suite.worker, send);
    });
  }
  const { flags: options, names } = parseFlags(args, FLAGS);
  if (options.help) {
    print(helpText("stress [scenario…] [flags]", ABOUT, FLAGS));
    return 0;
  }
  const chosen = pick(suite.scenarios, names, "scenario");
  if (options.list) {
    print(list(chosen, options.json));
    return 0;
  }
  if (options.trace) noteMissingTrace(chosen, suite);

  if (options.out) checkWritable(options.out);
  return await runScenarios(chosen, suite, options);
}

/** A run of `scenario` at each thread count. */
function runsOf(scenario: Scenario, { entry }: Suite, options: Options): Run[] {
  const { quick } = options;
  const launcher = { entry, commandLine: commandLineFor(entry, "stress") };
  const cycles = options.cycles ??
    Math.ceil(scenario.cycles / (quick ? QUICK_DIVISOR : 1));
  return (options.threads ?? [Math.ceil(scenario.threads / (quick ? 2 : 1))])
    .map((threads) => new Run(scenario, threads, cycles, launcher));
}

async function runScenarios(
  chosen: readonly Scenario[],
  suite: Suite,
  options: Options,
): Promise<number> {
  const { out, json, quick } = options;
  const curves = chosen.map((scenario) => runsOf(scenario, suite, options));
  const runs = curves.flat();
  const seed = options.seed ?? randomSeed();
  const header = await createHeader(options.label);
  header.settings = { quick, durationMs: options.duration ?? 0 };
  const cores = header.machine.usableCores;
  const say = json ? () => {} : print;
  const nameWidth = Math.max(...chosen.map(({ name }) => name.length));
  const startedAt = performance.now();

  say(
    `${counted(chosen.length, "scenario")} on ${
      counted(cores, "core")
    }, seed ${seed}`,
  );
  warnAbout(header.machine, out !== undefined);
  await runAll(runs, options, seed, (run, isFirst) => {
    say(describeRun(run, nameWidth, isFirst));
    if (out) writeResult(out, resultOf(header, seed, runs));
  });
  const result = resultOf({ ...header, complete: true }, seed, runs);
  if (out) writeResult(out, result);

  for (const curve of curves) {
    const passed = curve.filter(({ result }) => !result.failure);
    if (passed.length > 1) say(`\n${describeCurve(passed, cores)}\n`);
  }
  say(describeTotals(runs, performance.now() - startedAt));
  if (json) printJson(result);
  return result.verdict === "pass" ? 0 : 1;
}
