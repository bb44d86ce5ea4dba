import { dirname } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { withFolder } from "../../src/harness/folder_fixture.ts";
import { runProgram } from "../../src/harness/program.ts";
import { commandFor } from "../runtimes.ts";
import { allExamples, save } from "./examples.ts";

const EXAMPLES = allExamples();

/** An example may load its workers, and needs no other permission. */
const RUN = "deno" in process.versions
  ? ["run", "--no-prompt", "--allow-read"]
  : ["run"];

async function succeeds([program, ...args]: string[], cwd: string) {
  const { code, timedOut, stdout, stderr } = await runProgram(program, args, {
    deadlineMs: 60_000,
    cwd,
  });
  assert.ok(!timedOut, `it did not end by itself:\n${stdout}${stderr}`);
  assert.equal(code, 0, stdout + stderr);
  return stdout.replaceAll("\r\n", "\n");
}

test("the examples are found, and their types are right", () =>
  withFolder(async (folder) => {
    for (const page of ["mod.ts", "README.md"]) {
      assert.ok(EXAMPLES.some((example) => example.page === page), page);
    }
    const paths = EXAMPLES.map((example) => save(example, folder));
    await succeeds([...commandFor("deno"), "check", ...paths], folder);
  }));

test("the README and the tutorial say what each of their programs prints", () => {
  const programs = EXAMPLES.filter(({ page, runs }) =>
    runs && /README|tutorial/.test(page)
  );
  assert.deepEqual(
    programs.filter(({ output }) => output).map(({ name }) => name),
    ["orders.mts", "pool.ts", "feed.ts", "catalog.ts"],
  );
});

for (const example of EXAMPLES.filter(({ runs }) => runs)) {
  test(`the example at ${example.page}:${example.line} runs`, () =>
    withFolder(async (folder) => {
      for (const other of EXAMPLES) {
        if (other.page === example.page) save(other, folder);
      }
      const path = save(example, folder);
      const output = await succeeds(
        [process.execPath, ...RUN, path],
        dirname(path),
      );
      if (example.output !== undefined) assert.equal(output, example.output);
    }));
}
