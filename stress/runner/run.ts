/** A run: one scenario at one thread count, as rounds in child processes. */
import { runChild } from "../../src/harness/child.ts";
import { formatDuration } from "../../src/harness/format.ts";
import type { ScenarioResult } from "../../src/harness/results/stress_format.ts";
import type { Round, RoundResult } from "./round.ts";
import type { Scenario } from "./scenario.ts";

/** The hang timeout without `--patience`. */
export const DEFAULT_HANG_TIMEOUT_MS = 20_000;

const LONGEST_ROUND_FACTOR = 10;

/** How children are started, and the command line to show to a user. */
export interface Launcher {
  readonly entry: URL;
  readonly commandLine: string;
}

/** The child's watchdog finds hangs. This limit is for a child whose main thread is stuck too. */
function deadlineOf(scenario: Scenario, round: Round): number {
  const size = Math.max(1, round.cycles / scenario.cycles) *
    Math.max(1, round.threads / scenario.threads);
  return Math.max(round.hangTimeoutMs, DEFAULT_HANG_TIMEOUT_MS) * 15 * size;
}

export class Run {
  readonly scenario: Scenario;
  /** The cycles that it is to run, or with `--duration` to repeat. */
  readonly cycles: number;
  readonly result: ScenarioResult;
  readonly #launcher: Launcher;

  constructor(
    scenario: Scenario,
    threads: number,
    cycles: number,
    launcher: Launcher,
  ) {
    this.scenario = scenario;
    this.cycles = cycles;
    this.#launcher = launcher;
    const longestRound = scenario.longestRound ??
      scenario.cycles * LONGEST_ROUND_FACTOR;
    this.result = {
      name: scenario.name,
      verdict: "pass",
      threads,
      cycles: 0,
      workers: 0,
      rounds: 0,
      durationMs: 0,
      figures: {},
      rate: {
        figure: Object.keys(scenario.atLeast)[0],
        cycles: Math.min(cycles, longestRound),
        perSecond: [],
      },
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
    const { scenario, threads, cycles, seed, hangTimeoutMs } = round;
    const patience = hangTimeoutMs === DEFAULT_HANG_TIMEOUT_MS
      ? ""
      : ` --patience ${hangTimeoutMs}ms`;
    this.result.verdict = "fail";
    this.result.failure = {
      message: `${failure}\n${outcome.output}`.trimEnd(),
      seed,
      command: `${this.#launcher.commandLine} ${scenario} ` +
        `--threads ${threads} --cycles ${cycles} --seed ${seed}${patience}`,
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
    if (round.failure === undefined && round.durationMs > 0) {
      const amount = round.figures[result.rate.figure] ?? 0;
      result.rate.perSecond.push(1e3 * amount / round.durationMs);
    }
  }
}
