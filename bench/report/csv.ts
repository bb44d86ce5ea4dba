/** The report for a spreadsheet: one row for each point of each run, in the units of the file. */

import { printable } from "../../src/harness/terminal.ts";
import { compareAll } from "../compare/comparison.ts";
import type { Result } from "../results/format.ts";
import { metricName } from "../results/names.ts";
import { isOversubscribed, summarize } from "../results/summary.ts";
import { verdictText } from "./ratio_text.ts";

type Field = string | number | boolean | null | undefined;

const HEADER =
  "label,cpu,runtime,benchmark,case,subject,rival,metric,unit,better," +
  "threads,oversubscribed,processes,median,low,high,ratio,ratio_low,ratio_high,verdict";

/** The last four columns are empty for the first run, whose points the others are compared with. */
export function renderCsv(results: readonly Result[]): string {
  const ratios = new Map(
    compareAll(results).flatMap(({ pairs }) => pairs).map((
      { other, ratio },
    ) => [other, ratio]),
  );
  const rows = results.flatMap(({ label, machine, software, series }, run) =>
    series.flatMap((
      { benchmark, case: work, subject, rival, metric, points },
    ) =>
      points.map((point): Field[] => {
        const { threads, processes } = point;
        const { median, low, high } = summarize(point);
        const ratio = run > 0 ? ratios.get(point) : undefined;
        const unmatched = run > 0 ? "not compared" : "";
        return [
          [
            label,
            machine.cpu,
            `${software.runtime} ${software.runtimeVersion}`,
          ],
          [
            benchmark,
            work,
            subject,
            rival,
            metricName(metric),
            metric.unit,
            metric.better,
          ],
          [
            threads,
            isOversubscribed(threads, machine),
            processes.length,
            median,
            low,
            high,
          ],
          [ratio?.value, ratio?.interval?.low, ratio?.interval?.high],
          [ratio ? verdictText(ratio, metric) : unmatched],
        ].flat();
      })
    )
  );
  return [HEADER, ...rows.map((row) => row.map(renderField).join(","))].join(
    "\n",
  );
}

function renderField(field: Field): string {
  if (typeof field === "number") return String(Number(field.toPrecision(6)));
  // The apostrophe keeps a spreadsheet from running the text as a formula.
  const text = printable(String(field ?? "")).replace(/^(?=\s*[=+@-])/, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
