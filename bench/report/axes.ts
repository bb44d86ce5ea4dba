/** The scales and ticks of the charts that show curves. */

import type { ScaleOptions } from "@observablehq/plot";
import { printable } from "../../src/harness/terminal.ts";
import { percentileName } from "../results/names.ts";
import { fittingUnit } from "../results/quantity.ts";
import type { Chart } from "./panels.ts";

/** Values that span more than this factor get a logarithmic axis. */
const LINEAR_SPAN = 25;
const MAX_TICKS = 8;
const TICK_LABEL_WIDTH = 30;

const BOTTOM = { labelAnchor: "center", labelArrow: "none" } as const;

/** Labels as many of the thread counts as have room, powers of two first. */
export function threadAxis(counts: number[], width: number): ScaleOptions {
  const room = Math.log2(counts.at(-1)! / counts[0]) * TICK_LABEL_WIDTH / width;
  const isPower = (count: number) => Number(Number.isInteger(Math.log2(count)));
  const ticks: number[] = [];
  for (const count of counts.toSorted((a, b) => isPower(b) - isPower(a))) {
    if (ticks.every((tick) => Math.abs(Math.log2(count / tick)) >= room)) {
      ticks.push(count);
    }
  }
  return {
    ...BOTTOM,
    type: "log",
    label: "threads",
    ticks,
    tickFormat: String,
    inset: 12,
  };
}

/** Percentiles at even steps. */
export function percentileAxis(percentiles: number[]): ScaleOptions {
  return {
    ...BOTTOM,
    type: "point",
    label: "percentile",
    domain: percentiles,
    tickFormat: percentileName,
    padding: 0.3,
  };
}

/** Linear from 0, unless the values span so much that the small ones would vanish. */
export function valueAxis(
  { unit, scale, series, ideal = [] }: Chart,
): ScaleOptions {
  const values = series.flatMap(({ dots }) =>
    dots.flatMap(({ low, high }) => [low, high])
  )
    .concat(ideal.map(({ y }) => y)).sort((a, b) => a - b);
  const [low, high] = [values[0], values.at(-1)!];
  const logarithmic = low > 0 &&
    (scale ? scale === "log" : high / low > LINEAR_SPAN);
  // Keeps the labels short at both ends of a long axis.
  const { size, name } = fittingUnit(
    logarithmic ? Math.min(Math.max(high / 10, low), low * 1000) : high,
    unit,
  );
  const axis: ScaleOptions = {
    label: printable(logarithmic ? `${name}, log scale` : name),
    transform: (value) => value / size,
  };
  if (!logarithmic) {
    return { ...axis, domain: [0, high / size || 1], ticks: 5, nice: 5 };
  }
  const domain = [low / size / 1.15, high / size * 1.15];
  return {
    ...axis,
    type: "log",
    domain,
    ticks: logTicks(domain[0], domain[1]),
  };
}

/** The finest round steps that do not crowd the axis. Plot would draw nine grid lines a decade. */
function logTicks(low: number, high: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({
    length: Math.ceil(Math.log10(high)) - first + 1,
  }, (_, index) => 10 ** (first + index));
  const choices = [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]].map((steps) =>
    decades.flatMap((decade) => steps.map((step) => step * decade)).filter((
      tick,
    ) => tick >= low && tick <= high)
  );
  return choices.find((ticks) => ticks.length <= MAX_TICKS) ?? choices.at(-1)!;
}
