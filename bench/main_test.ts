import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { quiesce } from "../src/harness/cli_fixture.ts";
import { relaunchCommand } from "../src/runtime/relaunch.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { CLI_ENTRY } from "../src/harness/child.ts";
import { BENCHMARKS } from "./benchmarks/mod.ts";
import { readResult } from "./results/read.ts";
import { withFolder } from "../src/harness/folder_fixture.ts";

const [PROGRAM, ...START] = [...relaunchCommand(CLI_ENTRY), "bench"];
const DEADLINE_MS = 100_000;

function bench(...args: string[]) {
  return quiesce("bench", ...args);
}

test("--list names every benchmark, and so does the manual", async () => {
  const { code, stdout } = await bench("--list");
  const manual = readFileSync(
    new URL("../docs/bench.md", import.meta.url),
    "utf8",
  );
  assert.equal(code, 0);
  for (const { name } of BENCHMARKS) {
    assert.match(stdout, new RegExp(`^${name} `, "m"));
    assert.ok(manual.includes(`| \`${name}\``), name);
  }
});

test("a bad name, flag or output path exits 2 before anything runs", () =>
  withFolder(async (folder) => {
    const mistakes = [
      [["quue"], /unknown benchmark "quue"\. Valid names: .*\bqueue, /],
      [["--threads", "257"], /--threads takes whole numbers from 1 to 256/],
      [
        ["--out", join(folder, "none", "a.json")],
        /a\.json: cannot write: no such file/,
      ],
      [["--out", join(folder, "a"), "--html", join(folder, "a")], /both name/],
    ] as const;
    for (const [args, message] of mistakes) {
      const { code, stdout, stderr } = await bench(...args);
      assert.match(stderr, message);
      assert.deepEqual([code, stdout], [2, ""]);
    }
  }));

test("a run prints its curve, and saves its samples and its page", () =>
  withFolder(async (folder) => {
    const [out, html] = [join(folder, "a.json"), join(folder, "a.html")];
    const { code, stdout, stderr } = await bench(
      ...["guard", "--quick", "--threads", "1,2"],
      ...["--out", out, "--html", html, "--label", "my laptop"],
    );
    assert.equal(code, 0, stderr);
    assert.match(stdout, /quiesce +1 .* entries\/s .* 1\.00× +100%/);
    assert.match(stdout, /\| Guard, 2 threads .* \| (met|missed) +\|/);
    const { label, complete, series: [{ points }] } = readResult(out);
    assert.deepEqual([label, complete], ["my laptop", true]);
    assert.deepEqual(
      points.map(({ threads, rotation }) => [threads, rotation]),
      [[
        1,
        0,
      ], [2, 0]],
    );
    assert.match(readFileSync(html, "utf8"), /my laptop[^]*<svg/);
  }));

test("--json prints nothing but the result, with a process for each round", async () => {
  const { stdout } = await bench(
    "footprint/queue",
    "--json",
    "--processes",
    "2",
  );
  assert.equal(JSON.parse(stdout).series[0].points[0].processes.length, 2);
});

test("a missing toolchain skips its peer with a hint", () =>
  withFolder(async (folder) => {
    const missing = join(folder, "missing");
    const names = ["queue/C ring", "collect/Boehm", "area/Disruptor"];
    const child = spawn(PROGRAM, [...START, ...names, "--peers", "--json"], {
      env: { ...process.env, CC: missing, DISRUPTOR_JAR: missing },
      timeout: DEADLINE_MS,
    });
    let stdout = "";
    child.stdout.on("data", (chunk) => stdout += chunk);
    assert.equal((await once(child, "close"))[0], 0);
    const { skipped } = JSON.parse(stdout);
    assert.equal(skipped.length, names.length);
    for (const { reason } of skipped) assert.match(reason, /apt install/);
    assert.ok(!stdout.includes(folder));
  }));

test("an interrupted run keeps what it finished", {
  skip: process.platform === "win32",
}, () =>
  withFolder(async (folder) => {
    const out = join(folder, "a.json");
    const args = ["footprint", "--processes", "1000", "--out", out];
    const child = spawn(PROGRAM, [...START, ...args], {
      stdio: ["ignore", "ignore", "pipe"],
      timeout: DEADLINE_MS,
    });
    let stderr = "";
    child.stderr.on("data", (chunk) => stderr += chunk);
    let running = true;
    const closed = once(child, "close").finally(() => running = false);
    while (running && !existsSync(out)) await sleep(10);
    child.kill("SIGINT");
    await closed;
    assert.match(stderr, /Interrupted/);
    const { complete, series } = readResult(out);
    assert.equal(complete, false);
    assert.ok(series.length > 0);
  }));
