/** The command, as a user runs it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { quiesce } from "../src/harness/cli_fixture.ts";
import { withFolder } from "../src/harness/folder_fixture.ts";
import type { ScenarioResult } from "../src/harness/results/stress_format.ts";
import { relaunchCommand } from "../src/runtime/relaunch.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { CLI_ENTRY } from "../src/harness/child.ts";
import { runProgram } from "../src/harness/program.ts";
import { SCENARIOS } from "./scenarios/registry.ts";
import { PLANTED_CLI } from "./testdata/planted_scenarios.ts";

function stress(args: string, entry = CLI_ENTRY) {
  const [program, ...start] = relaunchCommand(entry);
  return runProgram(program, [...start, "stress", ...args.split(" ")], {
    deadlineMs: 110_000,
  });
}

function resultsIn(json: string): ScenarioResult[] {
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
    const flag
      of "list threads cycles seed duration patience quick json trace out label"
        .split(" ")
  ) {
    assert.match(stdout, new RegExp(`^  --${flag}\\b`, "m"));
  }
});

test("a bad flag, value or name exits 2 with the valid ones", async () => {
  const mistakes = {
    "--thread 2": /unknown flag --thread\. Valid flags: .*--threads/,
    "--threads 0": /--threads takes whole numbers from 1 to 256/,
    "--out none/a.json": /a\.json: cannot write: no such file/,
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

test("--out saves what --json prints, and compare reads it beside a file of bench", () =>
  withFolder(async (folder) => {
    const [out, benchOut] = ["stress.json", "bench.json"].map((name) =>
      join(folder, name)
    );
    const label = "服\x1b[5m\x9b\u202e";
    const { code, stdout } = await quiesce(
      ...["stress", "gc-lock", "--threads=1,2", "--cycles=5", "--seed=7"],
      ...["--json", "--out", out, "--label", label],
    );
    const saved = JSON.parse(readFileSync(out, "utf8"));
    assert.deepEqual([code, saved.label, saved.complete], [0, label, true]);
    assert.deepEqual(JSON.parse(stdout), saved);
    assert.doesNotMatch(stdout, /[^\P{Cc}\n]|\u202e/u);

    await quiesce("bench", "footprint/queue", "--quick", "--out", benchOut);
    const machines = [saved, JSON.parse(readFileSync(benchOut, "utf8"))]
      .map(({ machine }) => ({ ...machine, load: 0, busyCores: 0 }));
    assert.deepEqual(machines[0], machines[1]);

    const report = await quiesce("compare", out, benchOut, out);
    assert.equal(report.code, 0, report.stderr);
    assert.match(
      report.stdout,
      /GC lock +stress: gc-lock, .* 1\.00× +too few processes/,
    );
    assert.match(
      report.stdout,
      /seed 7\n.*\n +gc-lock +1 +5 +1 +pass\n +gc-lock +2 /,
    );
  }));

test("a failure is saved with a command that keeps --patience, and only passed rounds have a rate", () =>
  withFolder(async (folder) => {
    const out = join(folder, "a.json");
    await stress(`few-cycles enough --patience 1m --out ${out}`, PLANTED_CLI);
    const { verdict, scenarios: [failed, passed] } = JSON.parse(
      readFileSync(out, "utf8"),
    );
    assert.equal(verdict, "fail");
    assert.match(failed.failure.command, /--seed \d+ --patience 60000ms$/);
    assert.deepEqual(failed.rate.perSecond, []);
    assert.deepEqual(passed.rate, {
      figure: "values",
      cycles: 1,
      perSecond: [1e3 / passed.durationMs],
    });
  }));

test("a run that is killed has saved the scenarios that it finished, and no others", () =>
  withFolder(async (folder) => {
    const out = join(folder, "a.json");
    const [program, ...start] = relaunchCommand(CLI_ENTRY);
    const args = [
      "stress",
      "gc-lock",
      "--threads=1,2,3,256",
      "--cycles=5",
      "--out",
      out,
    ];
    await runProgram(program, [...start, ...args], {
      deadlineMs: 110_000,
      onLine: (line, child) => / 2 threads/.test(line) && child.kill(),
    });
    const { complete, scenarios }: {
      complete: boolean;
      scenarios: { cycles: number }[];
    } = JSON.parse(readFileSync(out, "utf8"));
    assert.equal(complete, false);
    assert.ok(
      scenarios.length < 4 && scenarios.every(({ cycles }) => cycles >= 5),
    );
  }));
