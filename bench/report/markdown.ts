/** The report in GitHub's Markdown. */

import { printable } from "../../src/harness/terminal.ts";
import type { Result } from "../results/format.ts";
import { contentsOf } from "./contents.ts";
import type { Section, Table } from "./section.ts";

/** Markup anywhere in a line; what would make a link or an emoji; what would open a list. */
const MARKUP =
  /[\\`*_~[\]<>|&#$@]|:(?=[^\s\d])|(?<=www)\.|^[-+]|(?<=^\d+)[.)](?=\s)/gi;

/** For a pull request or a job summary. */
export function renderMarkdown(
  results: readonly Result[],
  summaryOnly = false,
): string {
  const { summary, findings, machines, details } = contentsOf(results);
  const rest = summaryOnly ? [] : [findings, ...machines, ...details];
  return [...summary, ...rest].flatMap(renderSection).filter(Boolean)
    .join("\n\n");
}

function renderSection(
  { title, note = "", table, items = [] }: Section,
): string[] {
  return [
    `## ${escape(title)}`,
    escape(note),
    table ? renderTable(table) : "",
    items.map((item) => `- ${escape(item)}`).join("\n"),
  ];
}

function renderTable({ header, align, groups }: Table): string {
  // A Markdown table cell cannot span a row, so the names of groups get a column.
  const lead = (cell: string) => groups.some(({ name }) => name) ? [cell] : [];
  return [
    [...lead("Work"), ...header.map(escape)],
    [
      ...lead("---"),
      ...header.map((_, column) => align[column] === "right" ? "--:" : "---"),
    ],
    ...groups.flatMap(({ name = "", rows }) =>
      rows.map(({ cells, tone }, index) => {
        const texts = cells.map(escape);
        if (tone) texts.push(`**${texts.pop()}**`);
        return [...lead(index === 0 ? escape(name) : ""), ...texts];
      })
    ),
  ].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function escape(text: string): string {
  return printable(text).replace(MARKUP, "\\$&");
}
