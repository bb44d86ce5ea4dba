/** The command, as a user runs it. */
import { test } from "node:test";
import { relaunchCommand } from "../src/runtime/relaunch.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { CLI_ENTRY } from "../src/harness/child.ts";
import { runProgram } from "../src/harness/program.ts";
import type { RunResult } from "./runner/run.ts";
import { SCENARIOS } from "./scenarios/registry.ts";
import { PLANTED_CLI } from "./testdata/planted_scenarios.ts";

function stress(args: string, entry = CLI_ENTRY) {
  const [program, ...start] = relaunchCommand(entry);
  return runProgram(program, [...start, "stress", ...args.split(" ")], {
    deadlineMs: 110_000,
  });
}

function resultsIn(json: string): RunResult[] {
  return JSON.parse(json).scenarios;
}

test("--json prints one object, with each scenario's verdict and size", async () => {
  const { code, stdout } = await stress(
    "area-churn --threads 2 --cycles 6 --json",
  );
  const [{ name, verdict, threads, cycles }, ...others] = resultsIn(stdout);
  assert.deepEqual([code, name, verdict, threads, cycles, others], [
    0,
    "area-churn",
    "pass",
    2,
    6,
    [],
  ]);
});

test("--list names every scenario, and --help every flag", async () => {
  const listed = (await stress("--list")).stdout.trim().split("\n");
  assert.deepEqual(
    listed.map((line) => line.split(" ")[0]),
    SCENARIOS.map(({ name }) => name),
  );
  const { code, stdout } = await stress("--help");
  assert.equal(code, 0);
  for (
    const flag of "list threads cycles seed duration patience quick json trace"
      .split(" ")
  ) {
    assert.match(stdout, new RegExp(`^  --${flag}\\b`, "m"));
  }
});

test("a bad flag, value or name exits 2 with the valid ones", async () => {
  const mistakes = {
    "--thread 2": /unknown flag --thread\. Valid flags: .*--threads/,
    "--threads 0": /--threads takes whole numbers from 1 to 256/,
    "queue": /unknown scenario "queue"\. Valid names: queue-sequence, /,
  };
  for (const [args, message] of Object.entries(mistakes)) {
    const { code, stdout, stderr } = await stress(args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});

test("a list of thread counts prints a curve, in plain lines", async () => {
  const { code, stdout } = await stress(
    "queue-sequence --threads 1,2 --cycles 5 --seed 7",
  );
  assert.equal(code, 0);
  assert.match(
    stdout,
    /seed 7\npass +queue-sequence +1 thread .*\npass +queue-sequence +2 threads/,
  );
  assert.match(
    stdout,
    /speed-up\n +1 +2 .*\/s +1\.00×.*\n +2 +3 .*\/s +[\d.]+×/,
  );
  assert.doesNotMatch(stdout.replaceAll("\n", ""), /\p{Cc}/u);
});

test("--trace shows consumers draining to 0, a collection, and nothing moving within it", async () => {
  const { stdout } = await stress(
    "queue-sequence --threads 3 --cycles 3 --trace",
  );
  assert.match(
    stdout,
    /pauses the queue\n(.*\n)*.* 0 running consumers\n.* GC START =+\n.* GC END =+\n.*\[consumer \d\] popped/,
  );
});

test("--duration repeats a scenario until the time is up", async () => {
  const startedAt = performance.now();
  const { code, stdout } = await stress(
    "enough --duration 600ms --json",
    PLANTED_CLI,
  );
  assert.equal(code, 0);
  assert.ok(performance.now() - startedAt >= 600);
  const [{ rounds, cycles, figures }] = resultsIn(stdout);
  assert.deepEqual([cycles, figures.values], [rounds, rounds]);
});

test("a violation exits 1, with a command that fails in the same way", async () => {
  const name = "queue-sequence/a-value-is-pushed-twice";
  const first = await stress(
    `${name} --threads 1 --quick --duration 1h`,
    PLANTED_CLI,
  );
  assert.equal(first.code, 1);
  assert.match(
    first.stdout,
    /^FAIL .*\n +consumer: doubled: 13 was popped twice\n/m,
  );
  const again = /Run it again: .* stress (.*)/.exec(first.stdout)![1];
  const seed = /seed (\d+)\n/.exec(first.stdout)![1];
  assert.equal(again, `${name} --threads 1 --cycles 200 --seed ${seed}`);
  const second = await stress(`${again} --json`, PLANTED_CLI);
  assert.equal(second.code, 1);
  const [{ verdict, failure }] = resultsIn(second.stdout);
  assert.deepEqual([verdict, failure?.message], [
    "fail",
    "consumer: doubled: 13 was popped twice",
  ]);
});

test("a default run that did too little fails, and the next one still runs", async () => {
  const { code, stdout } = await stress(
    "idle-worker few-cycles few-values enough --json",
    PLANTED_CLI,
  );
  assert.equal(code, 1);
  assert.deepEqual(resultsIn(stdout).map(({ failure }) => failure?.message), [
    "did no work: worker 1",
    "only 1 of 2 cycles were run",
    "too few values: 1, where a full run needs 100,000",
    undefined,
  ]);
});
