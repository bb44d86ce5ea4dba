import process from "node:process";
import { test } from "node:test";
import { relaunchCommand } from "../runtime/relaunch.ts";
import { assert } from "./assert_fixture.ts";
import { CLI_ENTRY } from "./child.ts";
import { withFolder } from "./folder_fixture.ts";
import { runProgram } from "./program.ts";

const COMMANDS = [
  "stress area-churn --threads 1 --cycles 1 --json",
  "bench footprint/queue --quick --json",
  "explore --list",
  "compare --help",
];

/** Runs a line of the shell, in which `"$@"` is the command line. Gives its code and its errors. */
async function inShell(line) {
  const { code, stderr } = await runProgram(
    "bash",
    ["-c", line, "bash", ...relaunchCommand(CLI_ENTRY)],
    { deadlineMs: 60_000 },
  );
  return [code, stderr.replace(/^warning: the machine is busy.*\n/, "")];
}

// Only Linux has /dev/full.
if (process.platform === "linux") {
  for (const command of COMMANDS) {
    test(`${command} names a full disk`, async () => {
      assert.deepEqual(await inShell(`exec "$@" ${command} >/dev/full`), [
        2,
        "error: cannot write to standard output: the disk is full\n",
      ]);
    });

    test(`${command} ends quietly on a closed pipe`, async () => {
      const line = `exec > >(true); wait $!; exec "$@" ${command}`;
      assert.deepEqual(await inShell(line), [141, ""]);
    });
  }

  test("a file that takes only part of the output is an error", () =>
    withFolder(async (folder) => {
      const limit = "trap '' XFSZ; ulimit -f 1024";
      const almostFull = `head -c 1048000 /dev/zero >${folder}/out`;
      const line = `exec "$@" explore --list >>${folder}/out`;
      assert.deepEqual(await inShell(`${limit}; ${almostFull}; ${line}`), [
        2,
        "error: cannot write to standard output: the file is too large\n",
      ]);
    }));

  test("a slow reader gets all of an output that is larger than its pipe", async () => {
    const label = "x".repeat(100_000);
    const line =
      `"$@" bench footprint/queue --quick --json --label ${label} | (sleep 2; tail -c 2 >&2)`;
    assert.deepEqual(await inShell(line), [0, "}\n"]);
  });

  test("a command that cannot write its errors ends too", async () => {
    assert.deepEqual(await inShell(`exec "$@" nope 2>/dev/full`), [2, ""]);
  });
}
