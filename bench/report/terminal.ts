/** The report for a terminal. */

import stringWidth from "string-width";
import { table } from "../../src/harness/table.ts";
import { printable, style } from "../../src/harness/terminal.ts";
import { compareAll, withDistinctLabels } from "../compare/comparison.ts";
import type { Result } from "../results/format.ts";
import { contentsOf } from "./contents.ts";
import type { Row, Section, Table } from "./section.ts";
import { summarySection } from "./summary.ts";
import { caveatSections, ratiosSection } from "./tables.ts";

const PAINTS = { good: style.green, bad: style.red };

/** The findings come last, where a terminal leaves its reader. */
export function renderTerminal(
  results: readonly Result[],
  summaryOnly = false,
): string {
  const { summary, findings, machines, details } = contentsOf(results);
  const rest = summaryOnly ? [] : [...machines, ...details, findings];
  return [...summary, ...rest].map(renderSection).join("\n\n");
}

/** What `bench --against` prints of its two sides, which share their machine. */
export function renderPairedRun(sides: readonly Result[]): string {
  const results = withDistinctLabels(sides);
  const comparisons = compareAll(results);
  return [
    summarySection(comparisons),
    ...comparisons.map(ratiosSection),
    ...caveatSections(results, comparisons),
  ].map(renderSection).join("\n\n");
}

function renderSection({ title, note, table, items = [] }: Section): string {
  return [
    style.bold(style.cyan(printable(title))),
    ...(note ? [style.dim(printable(note))] : []),
    ...(table ? renderTable(table) : []),
    ...items.map((item) => `- ${printable(item)}`),
  ].join("\n");
}

function renderTable({ header, align, groups }: Table): string[] {
  // One table for all groups, so that their columns line up.
  const rows = groups.flatMap(({ rows }) => rows.map(renderCells));
  const lines = table(rows, {
    header: header.map(printable),
    align,
    widthOf: stringWidth,
  })
    .split("\n").map((line) => `  ${line}`);
  return lines.splice(0, 1).concat(groups.flatMap(({ name, rows }) => [
    ...(name ? [printable(name)] : []),
    ...lines.splice(0, rows.length),
  ]));
}

function renderCells({ cells, tone }: Row): string[] {
  const texts = cells.map(printable);
  return tone ? texts.with(-1, PAINTS[tone](texts.at(-1)!)) : texts;
}
