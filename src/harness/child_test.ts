import process from "node:process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { relaunchCommand } from "../runtime/relaunch.ts";
import { assert } from "./assert_fixture.ts";
import { runChild } from "./child.ts";
import { runProgram } from "./program.ts";

const entry = new URL("./testdata/jobs_cli.ts", import.meta.url);
const deadlineMs = 60_000;
/** For a child that is running already, and has only to print a line. */
const TURN_DEADLINE_MS = 3_000;

async function assertEnds(pid: number): Promise<void> {
  const isAlive = () => {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  };
  const giveUpAt = performance.now() + 20_000;
  while (isAlive()) {
    if (performance.now() > giveUpAt) {
      process.kill(pid, "SIGKILL");
      assert.fail(`process ${pid} was left behind`);
    }
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

test("a child answers in full and ends, though a worker of its spins", async () => {
  const pids: number[] = [];
  const onEvent = (pid: number) => pids.push(pid);
  const outcome = await runChild("job", "é✓", { entry, deadlineMs, onEvent });
  const value = "é✓".repeat(100_000);
  assert.deepEqual(outcome, { kind: "done", value, output: "stray" });
  assert.equal(pids.length, 1);
  await assertEnds(pids[0]);
});

test("a child that throws, crashes or hangs is told apart", async () => {
  const run = (job: string, deadlineMs: number) =>
    runChild("job", job, { entry, deadlineMs }).then((outcome) =>
      outcome.kind === "failed" ? outcome.message : outcome.kind
    );
  assert.match(await run("throw", deadlineMs), /^Error: planted/);
  assert.match(await run("crash", deadlineMs), /without an answer.*code 7/);
  assert.equal(await run("hang", 200), "timeout");
});

test("a job waits for its parent, and its deadline counts only between waits", async () => {
  const seen = [];
  const options = {
    entry,
    deadlineMs,
    onEvent: (turn) => seen.push(turn),
    async onWait() {
      seen.push("waits");
      // Were it not suspended, this deadline would end the job during its second wait.
      options.deadlineMs = TURN_DEADLINE_MS;
      await sleep(seen.length > 1 ? TURN_DEADLINE_MS + 100 : 50);
      seen.push("goes");
    },
  };
  const { kind } = await runChild("job", "wait", options);
  assert.deepEqual([kind, ...seen], [
    "timeout",
    "waits",
    "goes",
    0,
    "waits",
    "goes",
    1,
  ]);
});

// On Windows every signal that one process sends another is a plain kill.
const endings = process.platform === "win32"
  ? { SIGKILL: undefined }
  : { SIGKILL: undefined, SIGINT: 130, SIGTERM: 130 };

for (const [killedBy, code] of Object.entries(endings)) {
  test(`${killedBy} to the parent leaves no child behind`, async () => {
    const [program, ...args] = relaunchCommand(entry);
    let child = 0;
    const ended = await runProgram(program, [...args, "job"], {
      deadlineMs,
      onLine(line) {
        const pids = line.split(" ").map(Number);
        child = pids[1];
        process.kill(pids[0], killedBy);
      },
    });
    assert.ok(child > 0, ended.stderr);
    if (code !== undefined) assert.equal(ended.code, code);
    await assertEnds(child);
  });
}

test("a program that is missing is reported as such", async () => {
  await assert.rejects(
    runProgram("quiesce-no-such-program", [], { deadlineMs }),
    {
      code: "ENOENT",
    },
  );
});
