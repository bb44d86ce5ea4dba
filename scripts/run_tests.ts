/**
 * Runs the tests on Deno and on Bun, side by side, and ends with the totals of both.
 * Arguments narrow the run to some files or folders. After a failure, each runtime's whole output
 * and its report are kept in a folder that the last lines name.
 *
 * @module
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { write } from "../src/harness/output.ts";
import { runCommand } from "../src/harness/run_command.ts";
import { print } from "../src/harness/terminal.ts";
import { commandFor, type RuntimeName } from "./runtimes.ts";

const DEADLINE_MS = 15 * 60_000;
const DRAIN_MS = 5_000;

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

interface Outcome {
  readonly passed: number;
  /** The names of the tests that failed, or else what went wrong with the run. */
  readonly failures: string[];
}

function outcomeOf(junit: string): Outcome {
  const cases = junit.split("<testcase ").slice(1);
  // A test that did not run has shown nothing, so a skip counts as a failure.
  const failures = cases
    .filter((text) => /<(failure|error|skipped)\b/.test(text))
    .map((text) => unescapeXml(/\bname="([^"]*)"/.exec(text)?.[1] ?? ""));
  return { passed: cases.length - failures.length, failures };
}

function unescapeXml(text: string): string {
  const entities = { amp: "&", apos: "'", gt: ">", lt: "<", quot: '"' };
  return text.replace(
    /&(amp|apos|gt|lt|quot);/g,
    (_, name: keyof typeof entities) => entities[name],
  );
}

/** Adds the output to `log` at once, so that a kill loses none, and shows it once `turn` has come. */
async function runLogged(
  [command, ...args]: string[],
  log: string,
  turn: Promise<unknown>,
): Promise<string | undefined> {
  const child = spawn(command, args, {
    stdio: ["ignore", "pipe", "pipe"],
    timeout: DEADLINE_MS,
    killSignal: "SIGKILL",
  });
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      appendFileSync(log, text);
      turn.then(() => write(name, text));
    });
  }
  const closed = once(child, "close").catch(() => {});
  const [code, killedBy] = await once(child, "exit");
  // A process that a test left behind may hold the pipes open.
  await Promise.race([closed, sleep(DRAIN_MS)]);
  if (code !== 0) {
    return `the run ended with ${killedBy ?? `exit code ${code}`}`;
  }
}

async function testOn(
  runtime: RuntimeName,
  paths: string[],
  folder: string,
  turn: Promise<unknown> = Promise.resolve(),
): Promise<Outcome> {
  const report = join(folder, `${runtime}.xml`);
  const trouble = await runLogged(
    [...commandFor(runtime), ...TEST_COMMANDS[runtime](report), ...paths],
    join(folder, `${runtime}.log`),
    turn,
  ).catch((error) => `the run did not start: ${error.message}`);
  const { passed, failures } = outcomeOf(
    existsSync(report) ? readFileSync(report, "utf8") : "",
  );
  if (failures.length === 0 && (trouble || passed === 0)) {
    failures.push(trouble ?? "no test ran");
  }
  return { passed, failures };
}

await runCommand(async (args) => {
  const paths = args.map((path) => resolve(path));
  const folder = mkdtempSync(join(tmpdir(), "quiesce-test-"));
  const onDeno = testOn("deno", paths, folder);
  const [deno, bun] = await Promise.all([
    onDeno,
    testOn("bun", paths, folder, onDeno),
  ]);

  const sum = { passed: 0, failed: 0 };
  for (const [runtime, { passed, failures }] of Object.entries({ deno, bun })) {
    print(`${runtime}: ${passed} of ${passed + failures.length}`);
    for (const failure of failures) print(`  failed: ${failure}`);
    sum.passed += passed;
    sum.failed += failures.length;
  }
  if (sum.failed === 0) rmSync(folder, { recursive: true });
  else print(`The output is kept in ${folder}`);
  print(`${sum.passed} passed, ${sum.failed} failed`);
  return sum.failed === 0 ? 0 : 1;
});
