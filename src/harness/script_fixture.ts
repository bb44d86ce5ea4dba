/** For a test that needs a process to itself. */
import { relaunchCommand } from "../runtime/relaunch.ts";
import { assert } from "./assert_fixture.ts";
import { runProgram } from "./program.ts";
import { TEST_TIMEOUT } from "./threads_fixture.ts";

/** Runs `script`, which must end in time and without an error, and returns its lines of output. */
export async function runScript(script: URL): Promise<string[]> {
  const [command, ...args] = relaunchCommand(script);
  const { stdout, stderr, timedOut } = await runProgram(command, args, {
    deadlineMs: TEST_TIMEOUT.timeoutMs,
  });
  assert.deepEqual({ stderr, timedOut }, { stderr: "", timedOut: false });
  return stdout.trim().split("\n");
}
