/** Checks the given GitHub Actions workflows, by default all of ours, with actionlint. */

import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { createLinter } from "actionlint";
import { print, printError } from "../src/harness/terminal.ts";

const FOLDER = ".github/workflows";

/** Runners that GitHub added after the build of actionlint that npm has. */
const NEWER_RUNNERS = [
  "ubuntu-24.04",
  "ubuntu-24.04-arm",
  "macos-15",
  "windows-2025",
];

const given = process.argv.slice(2);
const paths = given.length > 0
  ? given
  : readdirSync(FOLDER).map((name) => `${FOLDER}/${name}`);

let problems = 0;
for (const path of paths) {
  const lint = await createLinter();
  for (
    const { line, column, message } of lint(readFileSync(path, "utf8"), path)
  ) {
    if (
      NEWER_RUNNERS.some((runner) =>
        message.startsWith(`label "${runner}" is unknown`)
      )
    ) continue;
    printError(`${path}:${line}:${column}: ${message}`);
    problems++;
  }
}
print(`Workflows checked: ${paths.length}. Problems: ${problems}.`);
process.exitCode = problems > 0 ? 1 : 0;
