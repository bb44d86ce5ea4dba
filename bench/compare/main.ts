/** The `compare` command. */

import {
  flag,
  helpText,
  parseFlags,
  UsageError,
} from "../../src/harness/flags.ts";
import { print, printable, printError } from "../../src/harness/terminal.ts";
import { renderCsv } from "../report/csv.ts";
import { renderMarkdown } from "../report/markdown.ts";
import { renderTerminal } from "../report/terminal.ts";
import { FileError } from "../../src/harness/results/file_error.ts";
import { readResult } from "../results/read.ts";
import {
  checkWritable,
  writeAtomically,
} from "../../src/harness/results/write.ts";
import { compareAll, withDistinctLabels } from "./comparison.ts";
import { findRegressions, type Regressions } from "./regressions.ts";

const USAGE = "compare A.json [B.json…] [flags]";

const ABOUT =
  "Compares result files of `bench --out` with the first: which is faster, whether the\n" +
  "difference is real, and where scaling stops.";

const FLAGS = {
  "html": flag.string(
    "FILE",
    "Also write a page with charts, which works offline",
  ),
  "svg": flag.string("FILE", "Also write the one chart that --chart names"),
  "chart": flag.string(
    "NAME",
    "Which chart --svg writes; leave it out to see the names",
  ),
  "csv": flag.boolean("Print CSV"),
  "markdown": flag.boolean("Print Markdown"),
  "fail-below": flag.number(
    "RATIO",
    "Exit 1 if a ratio is clearly below this, such as 0.9",
  ),
};

/** Resolves to the exit code: 1 if `--fail-below` finds a regression. */
export async function main(args: string[]): Promise<number> {
  const { flags, names: paths } = parseFlags(args, FLAGS);
  const { html, svg, chart, csv, markdown, "fail-below": limit } = flags;
  if (flags.help) {
    print(helpText(USAGE, ABOUT, FLAGS));
    return 0;
  }
  if (paths.length === 0) {
    throw new UsageError(`no result file given. Usage: quiesce ${USAGE}`);
  }
  if (csv && markdown) {
    throw new UsageError("--csv and --markdown both print: give only one");
  }
  if (chart && !svg) throw new UsageError("--chart needs --svg FILE");
  if (limit !== undefined && paths.length < 2) {
    throw new UsageError(
      "--fail-below needs a second file to compare with the first",
    );
  }

  const results = withDistinctLabels(paths.map(readResult));
  for (const output of [html, svg]) if (output) checkOutput(output);
  const regressions = limit === undefined
    ? undefined
    : findRegressions(compareAll(results), limit);
  // Imported late, so that the chart library is loaded only when a chart is wanted.
  if (svg) {
    writeAtomically(
      svg,
      (await import("../report/svg.ts")).renderSvg(results, chart),
    );
  }
  if (html) {
    writeAtomically(
      html,
      (await import("../report/html_page.ts")).renderPage(results),
    );
  }

  print(
    (csv ? renderCsv : markdown ? renderMarkdown : renderTerminal)(results),
  );
  if (regressions) printRegressions(regressions, limit!);
  return regressions?.failures.length ? 1 : 0;
}

/** `compare --html A.json B.json` is an easy mistake, and would overwrite a result. */
function checkOutput(path: string): void {
  checkWritable(path);
  try {
    readResult(path);
  } catch {
    return;
  }
  throw new FileError(path, "cannot write: it is a result file");
}

/** On standard error, so that CSV and Markdown stay clean. */
function printRegressions(
  { failures, withinNoise }: Regressions,
  limit: number,
): void {
  const list = (title: string, lines: string[]) =>
    printError(
      [`\n${title}`, ...lines.map((line) => `- ${printable(line)}`)].join("\n"),
    );
  if (withinNoise.length > 0) {
    list(`Below ${limit}, but within the noise:`, withinNoise);
  }
  const verdict = failures.length > 0 ? "failed:" : "passed.";
  list(`--fail-below ${limit} ${verdict}`, failures);
}
