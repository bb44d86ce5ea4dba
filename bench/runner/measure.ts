/** Runs the rounds for the command: it shows their progress and their failures, and saves as it goes. */
import { counted } from "../../src/harness/format.ts";
import { writeResult } from "../../src/harness/results/write.ts";
import {
  printable,
  printableLines,
  printError,
  Progress,
} from "../../src/harness/terminal.ts";
import type { Result } from "../results/format.ts";
import { caseName, entryName } from "../results/names.ts";
import type { Timing } from "./benchmark.ts";
import type { Step } from "./plan.ts";
import type { RoundLimits } from "./round_limits.ts";
import { runRounds } from "./rounds.ts";

/** Fills `result`, and sets its `complete` unless a trial failed. */
export async function measure(
  rotations: readonly Step[][],
  result: Result,
  options: RoundLimits & { timing: Timing },
  { json, out }: { json: boolean; out?: string },
): Promise<void> {
  const { rounds, looks } = options;
  const progress = new Progress();
  let failed = false;
  let announcedRound = 0;
  const { rounds: done, isOutOfTime } = await runRounds(rotations, result, {
    ...options,
    onRotation([{ subjectId, threads }], rotation, round) {
      if (round > announcedRound && !json) {
        const total = looks.length > 0 ? `at most ${rounds}` : rounds;
        printError(`Round ${announcedRound = round} of ${total}`);
      }
      progress.update(
        `${rotation + 1}/${rotations.length} ` +
          `${caseName(subjectId)}, ${counted(threads, "thread")}`,
      );
    },
    onChange() {
      if (out) writeResult(out, result);
    },
    onFailure({ subjectId, checkout }, round, reason, output) {
      const side = checkout === undefined ? "" : "In the base checkout, ";
      const message = `${side}${entryName(subjectId)} ${reason}`;
      // An older library may answer a newer benchmark in any way, but not if it has run it before.
      if (checkout !== undefined && round === 1) {
        printError(printable(`${message.split("\n")[0]}. It is not compared.`));
      } else {
        failed = true;
        printError(printableLines(`${message}\n${output}`.trimEnd()));
      }
    },
  }).finally(() => progress.clear());
  result.settings.processes = done;
  result.complete = !failed;
  if (isOutOfTime) {
    printError(
      `Time is up after ${done} rounds; --processes ${rounds} runs all.`,
    );
  }
}
