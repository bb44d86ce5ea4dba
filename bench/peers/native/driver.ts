/** Builds the native drivers, and runs their iterations. driver.h has the protocol. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { basename, join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { InterruptedError, runProgram } from "../../../src/harness/program.ts";
import { type TrialTiming, UnavailableError } from "../../runner/benchmark.ts";
import {
  type CountedIteration,
  sampleIterations,
} from "../../runner/sampling.ts";

const BUILD_DEADLINE_MS = 60_000;

/** The path of a file in this folder. */
export function sourcePath(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

/** Resolves to what a tool prints. If it is missing or fails, the peer is skipped with `hint`. */
export async function runTool(
  [tool, ...args]: readonly string[],
  hint: string,
): Promise<string> {
  const ended = await runProgram(tool, args, { deadlineMs: BUILD_DEADLINE_MS })
    .catch((error) => {
      if (error instanceof InterruptedError) throw error;
      throw new UnavailableError(`cannot run ${basename(tool)}: ${hint}`);
    });
  if (ended.code === 0) return ended.stdout.trim();
  // Leaves out the error's location, whose path may hold a user's name.
  const cause = /error: (.*)/.exec(ended.stderr)?.[1] ??
    `exit code ${ended.code}`;
  throw new UnavailableError(`${basename(tool)} failed (${cause}): ${hint}`);
}

/** Compiles `name`.c into `scratch`, and resolves to the compiler's version. */
export async function compileC(
  name: string,
  scratch: string,
  libraries: readonly string[],
  hint: string,
): Promise<string> {
  const compiler = process.env.CC || "cc";
  const files = [sourcePath(`${name}.c`), "-o", join(scratch, name)];
  await runTool([compiler, "-O3", "-pthread", ...files, ...libraries], hint);
  return (await runTool([compiler, "--version"], hint)).split("\n")[0];
}

/** Samples the iterations of a driver, and has `check` verify the checksums of each. */
export async function sampleDriver(
  [program, ...args]: readonly (string | number)[],
  timing: TrialTiming,
  check: (checksums: number[], count: number) => void,
): Promise<CountedIteration[]> {
  const driver = spawn(`${program}`, args.map(String), {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const closed = once(driver, "close");
  // A driver that has ended shows as a missing answer.
  driver.stdin.on("error", () => {});
  const answers = createInterface(driver.stdout)[Symbol.asyncIterator]();
  try {
    return await sampleIterations(timing, async (count) => {
      driver.stdin.write(`${count}\n`);
      const { done, value } = await answers.next();
      if (done) throw new Error("the driver ended without an answer");
      const [elapsedNs, ...checksums] = value.split(" ").map(Number);
      check(checksums, count);
      return { elapsedMs: elapsedNs / 1e6 };
    });
  } finally {
    // It must be gone before the next trial starts.
    driver.kill("SIGKILL");
    await closed;
  }
}
