/** Runs a command as the whole of this process, and exits with its code. */
import process from "node:process";
import { describeError } from "./describe_error.ts";
import { UsageError } from "./flags.ts";
import { InterruptedError } from "./program.ts";
import { printError } from "./terminal.ts";

function reportFailure(error: unknown): number {
  if (error instanceof InterruptedError) {
    printError("Interrupted.");
    return 130;
  }
  const isUsage = error instanceof UsageError;
  printError(`error: ${isUsage ? error.message : describeError(error)}`);
  return isUsage ? 2 : 1;
}

/** Exits 2 after a {@linkcode UsageError}, 130 after Ctrl-C, 1 after any other error. */
export async function runCommand(
  main: (args: string[]) => Promise<number>,
): Promise<never> {
  // The reader of a pipe has gone, as after `| head`: end as SIGPIPE would.
  process.stdout.on("error", () => process.exit(141));
  const code = await main(process.argv.slice(2)).catch(reportFailure);
  // Workers may keep the process alive, so it exits; but not before a slow
  // pipe has taken all of the output.
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write("", resolve));
  }
  process.exit(code);
}
