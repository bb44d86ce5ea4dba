/** What a user does once Quiesce is installed, the same on every route. */
import { readdirSync, readFileSync } from "node:fs";
import { assert } from "../../src/testing/assert.ts";
import { readResult } from "../../bench/results/read.ts";
import type { Release } from "./route.ts";
import type { Folder } from "./workspace.ts";

const PROGRAM = new URL("./testdata/", import.meta.url);

/** What each program must print. */
const OUTPUTS = {
  "main.ts": /^All five primitives work/,
  "explorer.ts": /an update was lost/,
};

/** In each suite, one part that starts the suite's own worker and one that starts sweepers. */
const SAMPLE = {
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

/** Runs those programs with `runtime`, which is a line of the shell. */
export async function checkPrograms(
  folder: Folder,
  runtime: string,
): Promise<void> {
  for (const [name, output] of Object.entries(OUTPUTS)) {
    const { stdout, stderr } = await folder.run(`${runtime} ${name}`);
    assert.match(stdout, output, stdout + stderr);
  }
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
