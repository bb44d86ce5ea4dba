/** Measures how often `bench --against` catches a planted loss, and how often it fails equal code. */
import { appendFileSync, cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compareSides } from "../bench/compare/comparison.ts";
import { type Ratio, verdictOf } from "../bench/compare/ratio.ts";
import { formatRange } from "../bench/report/ratio_text.ts";
import { median } from "../bench/results/median.ts";
import { formatNumber } from "../bench/results/quantity.ts";
import { toResult } from "../bench/results/schema.ts";
import { flag, helpText, parseFlags } from "../src/harness/flags.ts";
import { runProgram } from "../src/harness/program.ts";
import { runCommand } from "../src/harness/run_command.ts";
import { table } from "../src/harness/table.ts";
import { print, printError } from "../src/harness/terminal.ts";
import { relaunchCommand } from "../src/runtime/relaunch.ts";
import { CHECKOUT } from "./checks/sources.ts";

const GATE = ["queue/quiesce", "--threads=2", "--fail-below=0.9"];
const PARTS = ["deno.json", "mod.ts", "src", "bench", "stress", "scripts"];
const SLOW_QUEUE = "./scripts/testdata/slow_queue.ts";
const RUNS = 20;
const RUN_DEADLINE_MS = 10 * 60_000;
const LEAST_CAUGHT = 0.9;
const MOST_FALSE_ALARMS = 0.05;

const FLAGS = {
  runs: flag.integer("N", `Runs of each copy (default ${RUNS})`, { min: 1 }),
};

const ABOUT = `Runs bench ${GATE.join(" ")} --against,\n` +
  "on an identical copy and on one whose queue is a quarter slower. Exits 1 if the first\n" +
  "fails more than 1 run in 20, or the second fewer than 9 in 10.";

interface Outcome {
  readonly failed: boolean;
  readonly ratio: Ratio;
  readonly seconds: number;
}

/** With `lostShare`, the copy's queue loses that share of its speed. */
function copyCheckout(folder: string, lostShare?: number): string {
  for (const part of PARTS) {
    cpSync(join(CHECKOUT, part), join(folder, part), { recursive: true });
  }
  if (lostShare !== undefined) {
    appendFileSync(
      join(folder, "mod.ts"),
      `import { slowPush } from "${SLOW_QUEUE}";\nslowPush(${lostShare});\n`,
    );
  }
  return folder;
}

async function runGate(copy: string, base: string): Promise<Outcome> {
  const [program, ...prefix] = relaunchCommand(
    pathToFileURL(join(copy, "scripts/cli.ts")),
  );
  const start = performance.now();
  const { code, stdout, stderr } = await runProgram(
    program,
    [...prefix, "bench", ...GATE, "--against", base, "--json"],
    { deadlineMs: RUN_DEADLINE_MS },
  );
  const seconds = (performance.now() - start) / 1e3;
  if (!/^--fail-below \S+ (passed|failed)/m.test(stderr)) {
    throw new Error(`bench gave no verdict:\n${stderr}`);
  }
  const [{ ratio }] = compareSides(toResult(JSON.parse(stdout))).pairs;
  return { failed: code === 1, ratio, seconds };
}

function failuresIn(outcomes: readonly Outcome[]): number {
  return outcomes.filter(({ failed }) => failed).length;
}

function rowOf(name: string, outcomes: readonly Outcome[]): string[] {
  const spread = (values: number[]) =>
    `${formatNumber(median(values))} (${
      formatRange({ low: Math.min(...values), high: Math.max(...values) })
    })`;
  const different = outcomes.filter(({ ratio }) =>
    verdictOf(ratio) !== "no clear difference"
  );
  return [
    name,
    `${failuresIn(outcomes)} of ${outcomes.length}`,
    `${different.length} of ${outcomes.length}`,
    spread(outcomes.map(({ ratio }) => ratio.value)),
    spread(outcomes.map(({ seconds }) => seconds)),
  ];
}

await runCommand(async (args) => {
  const { flags: { help, runs = RUNS } } = parseFlags(args, FLAGS);
  if (help) {
    print(helpText("catch-rate [flags]", ABOUT, FLAGS));
    return 0;
  }
  const identical: Outcome[] = [];
  const slower: Outcome[] = [];
  const folder = mkdtempSync(join(tmpdir(), "quiesce-"));
  try {
    const same = copyCheckout(join(folder, "same"));
    const slow = copyCheckout(join(folder, "slow"), 0.25);
    const control = copyCheckout(join(folder, "control"), 0);
    for (let run = 1; run <= runs; run++) {
      printError(`Run ${run} of ${runs}`);
      identical.push(await runGate(same, CHECKOUT));
      slower.push(await runGate(slow, control));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  print(table([rowOf("identical", identical), rowOf("slower", slower)], {
    header: ["Copy", "Failed", "Called different", "Ratio", "Seconds"],
    align: ["left", "right", "right", "right", "right"],
  }));
  const isSound = failuresIn(identical) <= runs * MOST_FALSE_ALARMS &&
    failuresIn(slower) >= runs * LEAST_CAUGHT;
  return isSound ? 0 : 1;
});
