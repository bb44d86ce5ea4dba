/** Numbers as people read them: three significant digits and a fitting unit. */

type Steps = readonly (readonly [size: number, name: string])[];

const TIMES: Steps = [[1, "ns"], [1e3, "µs"], [1e6, "ms"], [1e9, "s"]];
const SIZES: Steps = [[1, "bytes"], [2 ** 10, "KiB"], [2 ** 20, "MiB"], [
  2 ** 30,
  "GiB",
]];
const PREFIXES: Steps = [[1, ""], [1e3, "k "], [1e6, "M "], [1e9, "G "]];

/** Whether `unit` is one of time. */
export function isTime(unit: string): boolean {
  return TIMES.some(([, name]) => name === unit);
}

/** The multiple of `unit` that suits `value`: its size in `unit`, and its name. */
export function fittingUnit(
  value: number,
  unit: string,
): { size: number; name: string } {
  const family = [TIMES, SIZES].find((steps) =>
    steps.some(([, name]) => name === unit)
  );
  const steps: Steps = family ??
    PREFIXES.map(([size, prefix]) => [size, prefix + unit]);
  const [own] = steps.find(([, name]) => name === unit)!;
  const rounded = Number((value * own).toPrecision(3));
  const [size, name] = steps.findLast(([size]) => size <= rounded) ?? steps[0];
  return { size: size / own, name };
}

/** Three significant digits, or the whole part where that is longer. */
export function formatNumber(value: number): string {
  if (value === 0) return "0";
  if (value === Infinity) return "∞";
  return value >= 999.5 ? value.toFixed(0) : value.toPrecision(3);
}

/** Such as "12.3 M messages/s" or "1.20 µs". */
export function formatQuantity(value: number, unit: string): string {
  const { size, name } = fittingUnit(value, unit);
  return `${formatNumber(value / size)}${
    name.startsWith("%") ? "" : " "
  }${name}`;
}

/** For a row that says what is counted, where a rate is just "12.3 M/s". */
export function formatBriefly(value: number, unit: string): string {
  return formatQuantity(value, unit.endsWith("/s") ? "/s" : unit)
    .replace(" /s", "/s");
}
