/** Results as text for people. */
import {
  counted,
  formatCount,
  formatDuration,
  formatRate,
} from "../../src/harness/format.ts";
import { bar, table } from "../../src/harness/table.ts";
import { printableLines, style } from "../../src/harness/terminal.ts";
import type { Run } from "./run.ts";
import type { Scenario } from "./scenario.ts";

const BAR_WIDTH = 24;

function indent(text: string): string {
  return text.replace(/^/gm, "      ");
}

export function describeScenarios(scenarios: readonly Scenario[]): string {
  return table(scenarios.map(({ name, summary }) => [name, summary]));
}

/** A line with the verdict, and under it the trace and the failure, if any. */
export function describeRun(
  { scenario, result }: Run,
  nameWidth: number,
  withTrace: boolean,
): string {
  const { failure, figures } = result;
  const trace = withTrace ? result.trace : undefined;
  const columns = [
    failure ? style.red("FAIL") : style.green("pass"),
    result.name.padEnd(nameWidth),
    counted(result.threads, "thread").padStart(10),
    counted(result.cycles, "cycle").padStart(12),
  ];
  if (failure === undefined) {
    const shown = Object.keys(scenario.atLeast).slice(
      0,
      scenario.figuresShown ?? 3,
    )
      .map((figure) => `${formatCount(figures[figure] ?? 0)} ${figure}`);
    columns.push(formatDuration(result.durationMs).padStart(7));
    columns.push(style.dim(shown.join(", ")));
  }
  const lines = [columns.join("  "), ...(trace ?? []).map(indent)];
  if (failure !== undefined) {
    lines.push(indent(printableLines(failure.message)));
    lines.push(indent(`Run it again: ${style.cyan(failure.command)}`));
  }
  return lines.join("\n");
}

/** How one scenario's rate changes with its thread count. `runs` must not be empty. */
export function describeCurve(runs: readonly Run[], cores: number): string {
  const { name, rate: { figure } } = runs[0].result;
  const rates = runs.map(({ result }) =>
    (result.figures[figure] ?? 0) / (result.durationMs / 1000)
  );
  const best = Math.max(...rates);
  const rows = runs.map(({ result }, i) => [
    String(result.threads),
    String(result.workers),
    formatRate(rates[i]),
    rates[0] > 0 ? `${(rates[i] / rates[0]).toFixed(2)}×` : "",
    style.cyan(bar(rates[i] / best, BAR_WIDTH)),
    Math.max(result.workers, result.threads) > cores
      ? style.dim("oversubscribed")
      : "",
  ]);
  return `${style.bold(name)}: scaling, with its checks running\n` +
    table(rows, {
      header: ["threads", "workers", figure, "speed-up"],
      align: ["right", "right", "right", "right"],
    });
}

export function describeTotals(
  runs: readonly Run[],
  elapsedMs: number,
): string {
  const failed = runs.filter(({ result }) => result.failure).length;
  const totals = `${runs.length - failed} passed, ${failed} failed`;
  return `${(failed > 0 ? style.red : style.green)(totals)} in ${
    formatDuration(elapsedMs)
  }`;
}
