/** The report as one HTML page that needs no network and runs no script. */

import { withDistinctLabels } from "../compare/comparison.ts";
import type { Result } from "../results/format.ts";
import { contentsOf } from "./contents.ts";
import { CHART_WIDTH, drawChart, drawSwatch } from "./draw_chart.ts";
import { groupBy } from "./group_by.ts";
import { type Markup, markup } from "./markup.ts";
import { PAGE_STYLE } from "./html_page_style.ts";
import { type Chart, type Panel, panelsOf } from "./panels.ts";
import type { Section, Table } from "./section.ts";

const HOW_TO_READ =
  "Each point or bar is a median; its band or whisker runs from the lowest to the " +
  "highest process. Dashed curves are peers. Hollow points, and bars with a *, " +
  "have more threads than usable cores.";

/** The page for one run, or for several, which are compared with the first. */
export function renderPage(runs: readonly Result[]): string {
  const results = withDistinctLabels(runs);
  const { summary, findings, machines, details } = contentsOf(results);
  const labels = results.map(({ label }) => label).join(", ");
  const benchmarks = groupBy(panelsOf(results), ({ benchmark }) => benchmark);
  const links = benchmarks.map(([{ benchmark }], index) =>
    markup`<a href="#b${index}">${benchmark}</a>`
  );
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>Quiesce benchmarks: ${labels}</title>
<style>${{ markup: PAGE_STYLE }}</style>
</head>
<body>
<header><h1>Quiesce benchmarks</h1><p class="note">${labels}</p></header>
<main>
${[...summary, findings, ...machines].map(renderOpenSection)}
<h2>Charts</h2>
<p class="note">${HOW_TO_READ}</p>
<nav>${links}<a href="#figures">all figures</a></nav>
${benchmarks.map(renderBenchmark)}
<h2 id="figures">All figures</h2>
${details.map(renderFoldedSection)}
</main>
</body>
</html>
`.markup;
}

function renderOpenSection(section: Section): Markup {
  return markup`<section><h2>${section.title}</h2><div class="card">${
    renderBody(section)
  }</div></section>\n`;
}

function renderFoldedSection(section: Section): Markup {
  return markup`<details class="card"><summary>${section.title}</summary>${
    renderBody(section)
  }</details>\n`;
}

function renderBody({ note, table, items = [] }: Section): Markup {
  const list = items.map((item) => markup`<li>${item}</li>`);
  return markup`${[
    note && markup`<p class="note">${note}</p>`,
    table && markup`<div class="scroll">${renderTable(table)}</div>`,
    list.length > 0 && markup`<ul>${list}</ul>`,
  ]}`;
}

function renderTable({ header, align, groups }: Table): Markup {
  const cells = (tag: string, texts: string[]) =>
    texts.map((text, column) =>
      markup`<${tag} class="${align[column]}">${text}</${tag}>`
    );
  const bodies = groups.map(({ name, rows }) => {
    const heading = name &&
      markup`<tr><th scope="rowgroup" colspan="${header.length}">${name}</th></tr>`;
    const lines = rows.map((row) =>
      markup`<tr class="${row.tone}">${cells("td", row.cells)}</tr>\n`
    );
    return markup`<tbody>${heading}${lines}</tbody>`;
  });
  return markup`<table><thead><tr>${
    cells("th", header)
  }</tr></thead>${bodies}</table>`;
}

function renderBenchmark(panels: Panel[], index: number): Markup {
  const heading = markup`<h2 id="b${index}">${panels[0].benchmark}</h2>`;
  return markup`<section>${heading}<div class="grid panels">${
    panels.map(renderPanel)
  }</div></section>\n`;
}

function renderPanel({ title, work, charts }: Panel): Markup {
  // Bars carry their own labels.
  const curves = charts.flatMap(({ kind, series }) =>
    kind === "bars" ? [] : series
  );
  const legend = groupBy(curves, ({ style }) => style)
    .map(([key]) => markup`<span>${drawSwatch(key)}${key.label}</span>`);
  return markup`<article class="card ${charts.length > 1 && "wide"}">
<header><h3>${title}</h3><p class="note">${work}</p></header>
${legend.length > 0 && markup`<div class="legend">${legend}</div>`}
<div class="grid">${charts.map(renderChart)}</div>
</article>\n`;
}

function renderChart(chart: Chart): Markup {
  const drawing = drawChart(chart, { width: CHART_WIDTH, height: 230 });
  const hint = markup`<span class="note">(${chart.better} is better)</span>`;
  return markup`<figure><figcaption>${chart.title} ${hint}</figcaption>${drawing}</figure>\n`;
}
