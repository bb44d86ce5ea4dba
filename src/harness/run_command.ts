/** Runs a command as the whole of this process, and exits with its code. */
import process from "node:process";
import { describeError } from "./describe_error.ts";
import { UsageError } from "./flags.ts";
import { flush } from "./output.ts";
import { InterruptedError } from "./program.ts";
import { printableLines, printError } from "./terminal.ts";

function reportFailure(error: unknown): number {
  if (error instanceof InterruptedError) {
    printError("Interrupted.");
    return 130;
  }
  const isUsage = error instanceof UsageError;
  const message = isUsage ? error.message : describeError(error);
  printError(`error: ${printableLines(message)}`);
  return isUsage ? 2 : 1;
}

/** Exits 2 after a {@linkcode UsageError}, 130 after Ctrl-C, 1 after any other error. */
export async function runCommand(
  main: (args: string[]) => Promise<number>,
): Promise<never> {
  const code = await main(process.argv.slice(2)).catch(reportFailure);
  await flush();
  // Workers may keep the process alive.
  process.exit(code);
}
