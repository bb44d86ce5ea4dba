/** A run: one scenario at one thread count, as rounds in child processes. */
import { runChild } from "../../src/harness/child.ts";
import { formatDuration } from "../../src/harness/format.ts";
import type { Figures } from "./worker_context.ts";
import type { Round, RoundResult } from "./round.ts";
import type { Scenario } from "./scenario.ts";

/** One entry of the `--json` output. */
export interface RunResult {
  readonly name: string;
  verdict: "pass" | "fail";
  readonly threads: number;
  cycles: number;
  workers: number;
  rounds: number;
  durationMs: number;
  readonly figures: Figures;
  failure?: { message: string; seed: number; command: string };
  trace?: string[];
}

/** How children are started, and the command line to show to a user. */
export interface Launcher {
  readonly entry: URL;
  readonly commandLine: string;
}

/** The child's watchdog finds hangs. This limit is for a child whose main thread is stuck too. */
function deadlineOf(scenario: Scenario, round: Round): number {
  const size = Math.max(1, round.cycles / scenario.cycles) *
    Math.max(1, round.threads / scenario.threads);
  return Math.max(round.hangTimeoutMs, 20_000) * 15 * size;
}

export class Run {
  readonly scenario: Scenario;
  readonly result: RunResult;
  readonly #launcher: Launcher;

  constructor(scenario: Scenario, threads: number, launcher: Launcher) {
    this.scenario = scenario;
    this.#launcher = launcher;
    this.result = {
      name: scenario.name,
      verdict: "pass",
      threads,
      cycles: 0,
      workers: 0,
      rounds: 0,
      durationMs: 0,
      figures: {},
    };
  }

  /** Runs one more round, and adds it to the result. */
  async runRound(
    round: Round,
    onProgress: (cycles: number) => void,
  ): Promise<void> {
    const deadlineMs = deadlineOf(this.scenario, round);
    const outcome = await runChild<RoundResult, number>("stress", round, {
      entry: this.#launcher.entry,
      deadlineMs,
      onEvent: onProgress,
    });
    this.result.rounds++;
    if (outcome.kind === "done") this.#add(outcome.value);
    const failure = outcome.kind === "done"
      ? outcome.value.failure
      : outcome.kind === "failed"
      ? outcome.message
      : `hang: killed at its deadline of ${formatDuration(deadlineMs)}`;
    if (failure === undefined) return;
    const { scenario, threads, cycles, seed } = round;
    this.result.verdict = "fail";
    this.result.failure = {
      message: `${failure}\n${outcome.output}`.trimEnd(),
      seed,
      command: `${this.#launcher.commandLine} ${scenario} ` +
        `--threads ${threads} --cycles ${cycles} --seed ${seed}`,
    };
  }

  #add(round: RoundResult): void {
    const { result } = this;
    result.cycles += round.cycles;
    result.workers = Math.max(result.workers, round.workers);
    result.durationMs += round.durationMs;
    result.trace ??= round.trace;
    for (const [figure, amount] of Object.entries(round.figures)) {
      result.figures[figure] = (result.figures[figure] ?? 0) + amount;
    }
  }
}
