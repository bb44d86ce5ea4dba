/**
 * Runs the tests on Deno and then on Bun, and ends with the totals of both.
 * Arguments narrow the run to some files or folders.
 *
 * @module
 */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { commandFor, type RuntimeName } from "./runtimes.ts";

const DEADLINE_MS = 15 * 60_000;

const TEST_COMMANDS: Record<RuntimeName, (report: string) => string[]> = {
  deno: (report) => [
    "test",
    "--no-check",
    "--no-prompt",
    ...["read", "write", "env", "run", "sys"].map((name) => `--allow-${name}`),
    "--allow-net=127.0.0.1,localhost",
    `--junit-path=${report}`,
  ],
  bun: (report) => [
    "test",
    "--timeout=120000",
    "--reporter=junit",
    `--reporter-outfile=${report}`,
  ],
};

interface Totals {
  passed: number;
  failed: number;
}

function totalsOf(junit: string): Totals {
  const cases = junit.split("<testcase ").slice(1);
  // A test that did not run has shown nothing, so a skip counts as a failure.
  const failed = cases.filter((text) =>
    /<(failure|error|skipped)\b/.test(text)
  );
  return { passed: cases.length - failed.length, failed: failed.length };
}

function testOn(runtime: RuntimeName, paths: string[], report: string): Totals {
  const [command, ...prefix] = commandFor(runtime);
  const { status, error } = spawnSync(
    command,
    [...prefix, ...TEST_COMMANDS[runtime](report), ...paths],
    { stdio: "inherit", timeout: DEADLINE_MS, killSignal: "SIGKILL" },
  );
  if (error) console.error(`${runtime} did not finish: ${error.message}`);
  const { passed, failed } = totalsOf(
    existsSync(report) ? readFileSync(report, "utf8") : "",
  );
  const sound = status === 0 && passed > 0;
  return { passed, failed: sound ? failed : Math.max(failed, 1) };
}

const paths = process.argv.slice(2).map((path) => resolve(path));
const reports = mkdtempSync(join(tmpdir(), "quiesce-test-"));
const results = (["deno", "bun"] as const).map((runtime) => ({
  runtime,
  ...testOn(runtime, paths, join(reports, `${runtime}.xml`)),
}));
rmSync(reports, { recursive: true });

const sum: Totals = { passed: 0, failed: 0 };
for (const { runtime, passed, failed } of results) {
  console.log(`${runtime}: ${passed} of ${passed + failed}`);
  sum.passed += passed;
  sum.failed += failed;
}
console.log(`${sum.passed} passed, ${sum.failed} failed`);
process.exit(sum.failed === 0 ? 0 : 1);
