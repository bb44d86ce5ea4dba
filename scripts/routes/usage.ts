/** What a user does once Quiesce is installed, the same on every route. */
import { readdirSync, readFileSync } from "node:fs";
import manifest from "../../package.json" with { type: "json" };
import { assert } from "../../src/harness/assert_fixture.ts";
import { readResult } from "../../bench/results/read.ts";
import { documented } from "./manual.ts";
import type { Release } from "./release.ts";
import type { Folder } from "./workspace.ts";

const PROGRAM = new URL("./testdata/", import.meta.url);

/** In each suite, one part that starts the suite's own worker and one that starts sweepers. */
export const SAMPLE = {
  stress: "guard-exclusion marker-cycles",
  bench: "lock marker --threads 2",
  explore: "queue-close-wakes-producers",
};

/** Writes programs that use every entry point, and import it from `specifier`. */
export function writePrograms(
  folder: Folder,
  specifier = "@quiesce/quiesce",
): void {
  for (const name of readdirSync(PROGRAM)) {
    const text = readFileSync(new URL(name, PROGRAM), "utf8");
    folder.write(name, text.replaceAll("@quiesce/quiesce", specifier));
  }
}

/** Runs `line`, which must succeed and print `expected`. */
export async function checkOutput(
  folder: Folder,
  line: string,
  expected: RegExp,
): Promise<void> {
  const { stdout, stderr } = await folder.run(line);
  assert.match(stdout, expected, `\`${line}\` printed:\n${stdout}${stderr}`);
}

/** Runs the programs that have workers of their own. `runtime` is a line of the shell. */
export async function checkPrograms(
  folder: Folder,
  runtime: string,
): Promise<void> {
  await checkOutput(folder, `${runtime} main.ts`, /^All five primitives work/);
  await checkOutput(folder, `${runtime} explorer.ts`, /an update was lost/);
}

/** Runs `line`, which is to start sweepers_alone.ts. */
export function checkSweepers(folder: Folder, line: string): Promise<void> {
  return checkOutput(folder, line, /^2 threads marked/);
}

/** Runs `line`, which is to start the manual's job_pool.ts. */
export function checkExample(folder: Folder, line: string): Promise<void> {
  return checkOutput(folder, line, /^78498 primes/);
}

/** Returns `quiesce`. Throws unless docs/install.md starts the command line that way. */
export function documentedCommand(quiesce: string): string {
  documented(`${quiesce} stress --quick`);
  return quiesce;
}

/** Runs every subcommand of the command line `quiesce`, which must be running on `runtime`. */
export async function checkCommands(
  folder: Folder,
  { quick }: Release,
  quiesce: string,
  runtime: string,
): Promise<void> {
  const suite = (name: keyof typeof SAMPLE, flags: string) =>
    folder.run(`${quiesce} ${name} ${quick ? SAMPLE[name] : ""} ${flags}`);

  const { stdout: version } = await folder.run(`${quiesce} --version`);
  assert.equal(version, `quiesce ${manifest.version}\n`);
  await checkOutput(folder, `${quiesce} help`, /^Usage: quiesce COMMAND/);
  await checkOutput(folder, `${quiesce} help stress`, /^Usage: quiesce stress/);

  const { scenarios } = JSON.parse(
    (await suite("stress", "--quick --json")).stdout,
  );
  assert.ok(scenarios.length >= 2, "stress ran too few scenarios");
  for (const { name, verdict } of scenarios) {
    assert.equal(verdict, "pass", name);
  }

  await suite("explore", "--preemptions 1");

  await suite("bench", "--quick --out run.json");
  const { complete, series, software } = readResult(folder.pathOf("run.json"));
  assert.ok(complete && series.length >= 2, "bench did not finish");
  assert.equal(software.runtime, runtime);

  await folder.run(`${quiesce} compare run.json run.json --html run.html`);
  assert.match(folder.read("run.html"), /<figure>.*<svg/s);

  const { stderr } = await folder.run(`${quiesce} stress no-such-name`, 2);
  assert.match(stderr, /Valid names: .*queue-sequence/);
}
