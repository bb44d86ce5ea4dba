/** Measures how much longer a schedule of the explorer takes while it watches for races. */
import { median } from "../bench/results/median.ts";
import { resolveSettings } from "../src/explore/engine/settings.ts";
import { formatResult } from "../src/explore/format.ts";
import { ExplorerWorkers } from "../src/explore/workers.ts";
import { helpText, parseFlags } from "../src/harness/flags.ts";
import { formatDuration } from "../src/harness/format.ts";
import { runCommand } from "../src/harness/run_command.ts";
import { print } from "../src/harness/terminal.ts";
import { CASES, selectCases } from "../stress/explore/catalog.ts";
import {
  CATALOG_URL,
  CATALOG_WORKER,
} from "../stress/explore/catalog_source.ts";

const TARGET = 5;
const SCHEDULES = 200;
const ROUNDS = 3;

const ABOUT =
  `Runs ${SCHEDULES} random schedules of each case without --races and with it, in turns,\n` +
  `once to warm up and ${ROUNDS} times more. Exits 1 if a median ratio is above ${TARGET}.`;

/** Each mode has workers of its own, which keep their compiled code. */
const WORKERS = [0, 1].map(() => new ExplorerWorkers(CATALOG_WORKER));

async function msPerSchedule(
  name: string,
  races: boolean,
  seed: number,
): Promise<number> {
  const began = performance.now();
  const result = await WORKERS[Number(races)].explore(
    { url: CATALOG_URL, name },
    resolveSettings({ strategy: "random", schedules: SCHEDULES, seed, races }),
  );
  if (result.verdict !== "pass") {
    throw new Error(`${name}: ${formatResult(result)}`);
  }
  return (performance.now() - began) / SCHEDULES;
}

/** Prints the times of one case, and returns their ratio. */
async function measure(name: string, width: number): Promise<number> {
  const rounds = [];
  for (let seed = 0; seed <= ROUNDS; seed++) {
    const without = await msPerSchedule(name, false, seed);
    const watched = await msPerSchedule(name, true, seed);
    if (seed > 0) rounds.push({ without, ratio: watched / without });
  }
  const ratio = median(rounds.map(({ ratio }) => ratio));
  const without = formatDuration(median(rounds.map(({ without }) => without)));
  print(`${name.padEnd(width)}  ${ratio.toFixed(1)}× of ${without}`);
  return ratio;
}

await runCommand(async (args) => {
  const { flags, names } = parseFlags(args, {});
  if (flags.help) {
    print(helpText("race-cost [CASE…]", ABOUT, {}));
    return 0;
  }
  const cases = names.length > 0
    ? names.flatMap((name) => selectCases(CASES, name))
    : CASES;
  const width = Math.max(...cases.map(({ name }) => name.length));
  const ratios = [];
  for (const { name } of cases) ratios.push(await measure(name, width));
  const worst = Math.max(...ratios);
  print(
    `\nMedian ${median(ratios).toFixed(1)}×, worst ${
      worst.toFixed(1)
    }×; the target is at most ${TARGET}×`,
  );
  return worst > TARGET ? 1 : 0;
});
