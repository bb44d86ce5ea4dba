import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert } from "../src/harness/assert_fixture.ts";
import { withFolder } from "../src/harness/folder_fixture.ts";
import { runProgram } from "../src/harness/program.ts";
import { relaunchCommand } from "../src/runtime/relaunch.ts";

const [PROGRAM, ...START] = relaunchCommand(
  new URL("./run_tests.ts", import.meta.url),
);

/** Runs one test with this body, with `folder` for temporary files. */
function runTest(folder, body) {
  const path = join(folder, "one_test.mjs");
  writeFileSync(
    path,
    `import { test } from "node:test"; test("it's one", () => { ${body} });`,
  );
  return runProgram(PROGRAM, [...START, path], {
    deadlineMs: 100_000,
    env: { ...process.env, TMPDIR: folder, TEMP: folder },
  });
}

const keptIn = (folder) =>
  readdirSync(folder).filter((name) => name.startsWith("quiesce-test-"));

test("the output of a failure is kept, and the last lines say where", () =>
  withFolder(async (folder) => {
    const { code, stdout } = await runTest(folder, `throw Error(6 * 7 + "!")`);
    const kept = join(folder, keptIn(folder)[0]);
    assert.deepEqual([code, ...stdout.trimEnd().split("\n").slice(-4)], [
      1,
      "bun: 0 of 1",
      "  failed: it's one",
      `The output is kept in ${kept}`,
      "0 passed, 2 failed",
    ]);
    for (const log of ["deno.log", "bun.log"]) {
      assert.match(readFileSync(join(kept, log), "utf8"), /42!/);
    }
  }));

test("a run that passes keeps nothing", () =>
  withFolder(async (folder) => {
    const { code, stdout } = await runTest(folder, "");
    assert.match(stdout, /\n2 passed, 0 failed\n$/);
    assert.deepEqual([code, keptIn(folder)], [0, []]);
  }));
