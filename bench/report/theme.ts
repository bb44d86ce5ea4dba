/** The colours of the charts, as CSS variables, so that one drawing serves light and dark. */

/** Light and dark mode hues that stay distinct under the common kinds of colour blindness. */
const SERIES_COLORS = [
  ["#0b69b7", "#5cb0f5"],
  ["#cf5a00", "#ff9a4d"],
  ["#00866a", "#3fcfa8"],
  ["#b4508f", "#ec92c8"],
  ["#39424e", "#dde3ea"],
  ["#9a7b00", "#e8d24a"],
  ["#6a4fd0", "#b1a0ff"],
  ["#8a4b2b", "#c99b7e"],
];

const COLORS = Object.entries({
  background: ["#f5f6f8", "#0f1216"],
  surface: ["#ffffff", "#181c22"],
  text: ["#1b2027", "#e6e9ed"],
  muted: ["#596372", "#9aa5b3"],
  border: ["#dde1e7", "#2e353f"],
  good: ["#006b52", "#3fcfa8"],
  bad: ["#b3400a", "#ff9a4d"],
  ...Object.fromEntries(
    SERIES_COLORS.map((pair, index) => [`series-${index}`, pair]),
  ),
});

function variables(scheme: 0 | 1): string {
  return `:root{${
    COLORS.map(([name, pair]) => `--${name}:${pair[scheme]}`).join(";")
  }}`;
}

/** Defines the variables. */
export const THEME = `${variables(0)}@media (prefers-color-scheme:dark){${
  variables(1)
}}`;

/** The colour of a series in this style. */
export function colorOf(style: number): string {
  return `var(--series-${style % SERIES_COLORS.length})`;
}
