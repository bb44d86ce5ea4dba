/** Draws charts as SVG with Observable Plot. No script is left for the reader's browser to run. */

import * as Plot from "@observablehq/plot";
// The build for workers is one file, with no optional native dependency to trouble a bundler.
import { DOMParser } from "linkedom/worker";
import { printable } from "../../src/harness/terminal.ts";
import { formatQuantity } from "../results/quantity.ts";
import { percentileAxis, threadAxis, valueAxis } from "./axes.ts";
import { type Markup, markup } from "./markup.ts";
import type { Chart, ChartSeries, Dot, LegendKey } from "./panels.ts";
import { colorOf } from "./theme.ts";

/** In pixels. Fits a phone at about its true size, so that text stays readable. */
export const CHART_WIDTH = 340;

const BAR_ROW_HEIGHT = 38;
const PEER_DASHES = "6 3";
const SURFACE = "var(--surface)";
const MUTED = "var(--muted)";

interface PathContext {
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
  closePath(): void;
}

/** Plot has seven symbols that are easy to tell apart, and a chart may need eight. */
const TRIANGLE_DOWN = {
  draw(path: PathContext, area: number) {
    const half = Math.sqrt(area / Math.sqrt(3));
    path.moveTo(-half, -0.58 * half);
    path.lineTo(half, -0.58 * half);
    path.lineTo(0, 1.15 * half);
    path.closePath();
  },
};
const SYMBOLS: Plot.SymbolType[] = [
  "circle",
  "square",
  "triangle",
  "diamond",
  "cross",
  "star",
  TRIANGLE_DOWN,
  "wye",
];

const document = new DOMParser().parseFromString("<html></html>", "text/html");

/** The size of a drawing, in pixels. */
export interface Size {
  width: number;
  height: number;
}

/** Draws a chart. Bars take the height that they need. */
export function drawChart(
  chart: Chart,
  size: Size,
): Markup & { height: number } {
  const options = chart.kind === "bars"
    ? barOptions(chart)
    : curveOptions(chart, size);
  const height = options.height ?? size.height;
  // The DOM would leave a "<" in an attribute as it is, which HTML allows and an SVG file does not.
  const opening = markup`<svg aria-label="${chart.title} in ${chart.unit}"`;
  const rest = draw({ ...size, ...options }).markup.slice("<svg".length);
  return { height, markup: opening.markup + rest };
}

/** Draws the swatch that stands for a series in a legend. */
export function drawSwatch(key: LegendKey): Markup {
  const at = (x: number) => ({
    x,
    y: 0,
    low: 0,
    high: 0,
    oversubscribed: false,
  });
  return draw({
    width: 34,
    height: 16,
    margin: 0,
    axis: null,
    marks: [stroke(key, [at(0), at(2)]), symbols(key, [at(1)])],
  });
}

function draw(options: Plot.PlotOptions): Markup {
  const svg = Plot.plot({ document, ...options });
  // Plot repeats a style sheet in every drawing, and gives it a white background.
  svg.querySelector("style")?.remove();
  svg.setAttribute("font-size", "12");
  // Coordinates come with 14 decimals, which would be half of the page's weight.
  for (const element of svg.querySelectorAll("g *")) {
    for (const attribute of element.attributes) {
      attribute.value = attribute.value.replace(/(\.\d\d)\d+(?![\de])/g, "$1");
    }
  }
  return { markup: svg.outerHTML };
}

function curveOptions(chart: Chart, { width }: Size): Plot.PlotOptions {
  const { kind, series, ideal = [] } = chart;
  const dots = series.flatMap(({ dots }) => dots);
  const xs = [...new Set(dots.map(({ x }) => x))].sort((a, b) => a - b);
  const firstOversubscribed = xs.find((x) =>
    dots.every((dot) => dot.x < x || dot.oversubscribed)
  );
  const y = valueAxis(chart);
  return {
    marginTop: 26,
    marginRight: 12,
    marginBottom: 36,
    marginLeft: 44,
    x: kind === "threads" ? threadAxis(xs, width) : percentileAxis(xs),
    y,
    marks: [
      kind === "threads" && firstOversubscribed
        ? oversubscribedZone(xs, firstOversubscribed)
        : [],
      // Given a format and not a text, Plot leaves some ticks of a log scale unlabelled.
      Plot.axisY({
        ticks: y.ticks,
        tickSize: 0,
        labelArrow: "none",
        text: (value) => String(Number(value.toPrecision(6))),
      }),
      Plot.gridY({ stroke: "var(--border)", strokeOpacity: 1, ticks: y.ticks }),
      Plot.line(ideal, { x: "x", y: "y", stroke: MUTED, strokeWidth: 1 }),
      Plot.text(ideal.slice(1), {
        x: "x",
        y: "y",
        text: () => "ideal",
        fill: MUTED,
        textAnchor: "end",
        dx: -4,
        dy: -7,
      }),
      // Ours come first in the legend, and are drawn last.
      series.toReversed().map((curve) => drawCurve(curve, chart.unit)),
    ],
  };
}

/** Shades the thread counts at which every series is oversubscribed. */
function oversubscribedZone(xs: number[], first: number): Plot.Markish {
  const before = xs.findLast((x) => x < first);
  const x1 = before === undefined ? undefined : () => Math.sqrt(before * first);
  return [
    x1
      ? Plot.rect([0], {
        x1,
        x2: () => xs.at(-1),
        insetRight: -12,
        fill: MUTED,
        fillOpacity: 0.1,
      })
      : Plot.frame({ fill: MUTED, fillOpacity: 0.1 }),
    Plot.text(["oversubscribed"], {
      frameAnchor: "top-right",
      dy: -25,
      fill: MUTED,
    }),
  ];
}

function drawCurve(curve: ChartSeries, unit: string): Plot.Markish {
  const spread = { x: "x", y1: "low", y2: "high" };
  const color = colorOf(curve.style);
  return [
    Plot.areaY(curve.dots, { ...spread, fill: color, fillOpacity: 0.15 }),
    Plot.ruleX(curve.dots, { ...spread, stroke: color, strokeOpacity: 0.6 }),
    stroke(curve, curve.dots),
    symbols(
      curve,
      curve.dots,
      (dot) => printable(`${curve.label}: ${describe(dot, unit)}`),
    ),
  ];
}

function stroke({ style, isPeer }: LegendKey, dots: Dot[]): Plot.Markish {
  const look = isPeer
    ? { strokeWidth: 1.5, strokeDasharray: PEER_DASHES }
    : { strokeWidth: 2 };
  return Plot.line(dots, {
    x: "x",
    y: "y",
    stroke: colorOf(style),
    strokeLinecap: "butt",
    ...look,
  });
}

function symbols(
  { style }: LegendKey,
  dots: Dot[],
  title?: (dot: Dot) => string,
): Plot.Markish {
  const color = colorOf(style);
  return [false, true].map((hollow) =>
    Plot.dot(dots.filter((dot) => dot.oversubscribed === hollow), {
      x: "x",
      y: "y",
      r: 3.5,
      symbol: SYMBOLS[style % SYMBOLS.length],
      fill: hollow ? SURFACE : color,
      stroke: color,
      title,
    })
  );
}

function barOptions({ series, unit }: Chart): Plot.PlotOptions {
  const rows = series.map(({ dots: [dot], ...key }, row) => ({
    ...dot,
    ...key,
    row,
  }));
  const text = { y: "row", dy: -13 };
  return {
    height: rows.length * BAR_ROW_HEIGHT,
    margin: 0,
    axis: null,
    x: {
      domain: [
        0,
        rows.reduce((most, { high }) => Math.max(most, high), 0) || 1,
      ],
    },
    y: { domain: [rows.length - 0.7, -0.7] },
    color: { type: "identity" },
    marks: [
      Plot.ruleY(rows, {
        y: "row",
        x: "y",
        stroke: ({ style }) => colorOf(style),
        strokeOpacity: ({ oversubscribed }) => oversubscribed ? 0.45 : 1,
        strokeWidth: 10,
        title: (row) => printable(`${row.label}: ${describe(row, unit)}`),
      }),
      Plot.ruleY(rows, {
        y: "row",
        x1: "low",
        x2: "high",
        stroke: "var(--text)",
        strokeWidth: 1.5,
      }),
      Plot.text(rows, {
        ...text,
        frameAnchor: "left",
        text: ({ label, oversubscribed }) =>
          printable(label) + (oversubscribed ? "*" : ""),
        lineWidth: 20,
        textOverflow: "ellipsis-middle",
      }),
      Plot.text(rows, {
        ...text,
        frameAnchor: "right",
        fontWeight: 600,
        text: ({ y }) => printable(formatQuantity(y, unit)),
      }),
    ],
  };
}

function describe({ y, low, high }: Dot, unit: string): string {
  const [value, from, to] = [y, low, high].map((value) =>
    formatQuantity(value, unit)
  );
  return `${value} (${from} to ${to})`;
}
