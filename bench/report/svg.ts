/** One chart as an SVG file that stands alone, as in a README. */

import { UsageError } from "../../src/harness/flags.ts";
import { counted } from "../../src/harness/format.ts";
import { printable } from "../../src/harness/terminal.ts";
import type { Result } from "../results/format.ts";
import { unusedName } from "../results/names.ts";
import { drawChart, drawSwatch } from "./draw_chart.ts";
import { markup } from "./markup.ts";
import { type Chart, type Panel, panelsOf } from "./panels.ts";
import { THEME } from "./theme.ts";

const WIDTH = 560;
const PADDING = 16;
const ROW_HEIGHT = 20;

/** The chart called `name`, with its title, its machines and its legend. */
export function renderSvg(
  results: readonly Result[],
  name: string | undefined,
): string {
  const { panel, chart } = findChart(results, name);
  const machines = new Set(
    results.map(({ machine }) =>
      `${machine.cpu ?? machine.architecture}, ${
        counted(machine.usableCores, "usable core")
      }`
    ),
  );
  const notes = [...machines].map((text, row) =>
    markup`<text y="${
      (row + 1.6) * ROW_HEIGHT
    }" fill="var(--muted)">${text}</text>`
  );
  const top = (notes.length + 1.4) * ROW_HEIGHT;
  const inner = WIDTH - 2 * PADDING;
  const drawing = drawChart(chart, { width: inner, height: 280 });
  const keys = chart.kind === "bars" ? [] : chart.series;
  const legend = keys.map((key, index) => {
    const x = index % 2 * inner / 2;
    const y = top + drawing.height + 8 + (index >> 1) * ROW_HEIGHT;
    return markup`<g transform="translate(${x} ${y})">${
      drawSwatch(key)
    }<text x="42" y="12">${key.label}</text></g>`;
  });
  const height = top + drawing.height +
    Math.ceil(keys.length / 2) * ROW_HEIGHT + 2 * PADDING;
  const title = `${panel.title}: ${chart.title}`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
<title>${title}</title>
<style>${{ markup: THEME }}svg{color:var(--text);overflow:visible}</style>
<rect width="100%" height="100%" rx="8" fill="var(--surface)"/>
<g transform="translate(${PADDING} ${PADDING})" fill="currentColor" font-family="system-ui, sans-serif" font-size="12">
<text y="12" font-size="15" font-weight="600">${title}</text>
${notes}
<g transform="translate(0 ${top})">${drawing}</g>
${legend}
</g>
</svg>
`.markup;
}

/** Every chart, under a name that needs no quotes in a shell. */
export function namedCharts(
  results: readonly Result[],
): Map<string, { panel: Panel; chart: Chart }> {
  const charts = new Map<string, { panel: Panel; chart: Chart }>();
  for (const panel of panelsOf(results)) {
    for (const chart of panel.charts) {
      const wanted = slug(`${panel.title} ${chart.title}`);
      charts.set(unusedName(wanted, "-", charts), { panel, chart });
    }
  }
  return charts;
}

function findChart(results: readonly Result[], name: string | undefined) {
  const charts = namedCharts(results);
  const found = charts.get(name ?? "");
  if (found !== undefined) return found;
  const problem = name === undefined
    ? "--svg needs --chart NAME"
    : `unknown chart "${printable(name)}"`;
  throw new UsageError(
    `${problem}. Valid names:\n  ${[...charts.keys()].join("\n  ")}`,
  );
}

function slug(text: string): string {
  return text.toLowerCase().replaceAll("×", "x").match(/[\p{L}\p{N}.]+/gu)
    ?.join("-") ?? "chart";
}
