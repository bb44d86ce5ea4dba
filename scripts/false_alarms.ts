/** Measures how often `compare` reports a difference between two runs of the same code. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compareAll, type Pair } from "../bench/compare/comparison.ts";
import {
  CONFIDENCE,
  MIN_PROCESSES,
  verdictOf,
} from "../bench/compare/ratio.ts";
import { groupBy } from "../bench/report/group_by.ts";
import type { Result } from "../bench/results/format.ts";
import { median } from "../bench/results/median.ts";
import { formatNumber } from "../bench/results/quantity.ts";
import { readResult } from "../bench/results/read.ts";
import { relaunchCommand } from "../src/runtime/relaunch.ts";
import { CLI_ENTRY } from "../src/harness/child.ts";
import { flag, helpText, parseFlags } from "../src/harness/flags.ts";
import { runProgram } from "../src/harness/program.ts";
import { runCommand } from "../src/harness/run_command.ts";
import { table } from "../src/harness/table.ts";
import { print, printError } from "../src/harness/terminal.ts";

const NAMES = [
  "queue/quiesce",
  "round-trip/quiesce",
  "guard",
  "lock",
  "area",
  "counter",
];
const RUNS = 8;
const RUN_DEADLINE_MS = 30 * 60_000;

const FLAGS = {
  runs: flag.integer("N", `Runs of bench (default ${RUNS})`, { min: 2 }),
  threads: flag.integers("N,N…", "As for bench (default 1,2)", { min: 1 }),
  processes: flag.integer("N", "As for bench", { min: MIN_PROCESSES }),
};

const ABOUT =
  "Runs bench several times, and compares each run with every other.\n" +
  "Exits 1 if more verdicts are clear than the confidence level allows.";

async function runBench(args: string[], out: string): Promise<Result> {
  const [program, ...prefix] = relaunchCommand(CLI_ENTRY);
  const { code, stderr } = await runProgram(
    program,
    [...prefix, "bench", ...args, "--out", out],
    { deadlineMs: RUN_DEADLINE_MS },
  );
  if (code !== 0) throw new Error(`bench failed:\n${stderr}`);
  return readResult(out);
}

function alarmsIn(pairs: Pair[]): number {
  return pairs.filter(({ ratio }) => verdictOf(ratio) !== "no clear difference")
    .length;
}

/** The last column shows that the intervals are not simply too wide to show any difference. */
function rowOf(name: string, pairs: Pair[]): string[] {
  const halfWidths = pairs.map(({ ratio: { interval } }) =>
    Math.sqrt(interval!.high / interval!.low)
  );
  return [
    name,
    String(pairs.length),
    String(alarmsIn(pairs)),
    `${(100 * alarmsIn(pairs) / pairs.length).toFixed(1)}%`,
    `×/÷ ${formatNumber(median(halfWidths))}`,
  ];
}

await runCommand(async (args) => {
  const { flags, names } = parseFlags(args, FLAGS);
  const { runs = RUNS, threads = [1, 2], processes } = flags;
  if (flags.help) {
    print(helpText("false-alarms [name…] [flags]", ABOUT, FLAGS));
    return 0;
  }
  const benchArgs = [
    ...(names.length > 0 ? names : NAMES),
    `--threads=${threads}`,
    ...(processes ? [`--processes=${processes}`] : []),
  ];
  const results: Result[] = [];
  const folder = mkdtempSync(join(tmpdir(), "quiesce-"));
  try {
    while (results.length < runs) {
      printError(`Run ${results.length + 1} of ${runs}`);
      results.push(await runBench(benchArgs, join(folder, "run.json")));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }

  const pairs = results.flatMap((_, first) => compareAll(results.slice(first)))
    .flatMap(({ pairs }) => pairs);
  const rows = groupBy(pairs, ({ series }) => series.benchmark)
    .map((group) => rowOf(group[0].series.benchmark, group));
  print(`${runs} runs on ${results[0].label} of: bench ${benchArgs.join(" ")}`);
  print(table([...rows, rowOf("all", pairs)], {
    header: [
      "Benchmark",
      "Comparisons",
      "Called different",
      "Rate",
      "Median interval",
    ],
    align: ["left", "right", "right", "right", "right"],
  }));
  return alarmsIn(pairs) > pairs.length * (1 - CONFIDENCE) ? 1 : 0;
});
