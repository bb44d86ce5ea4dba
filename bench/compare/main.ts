/** The `compare` command. */

import {
  flag,
  helpText,
  parseFlags,
  UsageError,
} from "../../src/harness/flags.ts";
import { print } from "../../src/harness/terminal.ts";
import { renderCsv } from "../report/csv.ts";
import { renderMarkdown } from "../report/markdown.ts";
import { renderTerminal } from "../report/terminal.ts";
import { FileError } from "../../src/harness/results/file_error.ts";
import { readResult } from "../results/read.ts";
import {
  checkWritable,
  writeAtomically,
} from "../../src/harness/results/write.ts";
import {
  bySuite,
  compareAll,
  sidesOf,
  withDistinctLabels,
} from "./comparison.ts";
import {
  FAIL_BELOW,
  findRegressions,
  reportRegressions,
} from "./regressions.ts";

const USAGE = "compare A.json [B.json…] [flags]";

const ABOUT =
  "Compares result files of `bench --out` and `stress --out`, each with the first of its\n" +
  "suite: which is faster, whether the difference is real, and where scaling stops.";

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
  "summary": flag.boolean("Print only the table with a row for each primitive"),
  "fail-below": FAIL_BELOW,
};

/** Resolves to the exit code: 1 if `--fail-below` finds a regression. */
export async function main(args: string[]): Promise<number> {
  const { flags, names: paths } = parseFlags(args, FLAGS);
  const { html, svg, chart, csv, markdown, summary, "fail-below": limit } =
    flags;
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

  const results = withDistinctLabels(
    bySuite(paths.map(readResult))
      .flatMap((files) => files.length > 1 ? files : sidesOf(files[0])),
  );
  const comparisons = compareAll(results);
  if (comparisons.length === 0 && (summary || limit !== undefined)) {
    throw new UsageError(
      `--${
        summary ? "summary" : "fail-below"
      } needs a second file of the same suite, to compare with the first`,
    );
  }
  for (const output of [html, svg]) if (output) checkOutput(output);
  const regressions = limit === undefined
    ? undefined
    : findRegressions(comparisons, limit);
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

  const render = csv ? renderCsv : markdown ? renderMarkdown : renderTerminal;
  print(render(results, summary));
  return regressions ? reportRegressions(regressions, limit!) : 0;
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
