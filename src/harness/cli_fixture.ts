/** For tests of the command line. */
import { relaunchCommand } from "../runtime/relaunch.ts";
import { CLI_ENTRY } from "./child.ts";
import { type ProgramResult, runProgram } from "./program.ts";

/** Runs the `quiesce` command with `args`, in a process of its own. */
export function quiesce(...args: string[]): Promise<ProgramResult> {
  const [program, ...start] = relaunchCommand(CLI_ENTRY);
  return runProgram(program, [...start, ...args], { deadlineMs: 100_000 });
}
