/** The style sheet of the page. */

import { THEME } from "./theme.ts";

/** A string, because a compiled executable and a JSR module have no files to read beside them. */
export const PAGE_STYLE = `${THEME}
:root { color-scheme: light dark }
* { box-sizing: border-box }
body {
  max-width: 74rem; margin: 0 auto; padding: 1.5rem .75rem 4rem; overflow-wrap: anywhere;
  font: 16px/1.5 system-ui, sans-serif; color: var(--text); background: var(--background);
}
h1, h2, h3, p, figure { margin: 0 }
h1 { font-size: 1.75rem; line-height: 1.2 }
h2 { font-size: 1.25rem; margin: 2rem 0 .6rem }
h3 { font-size: 1rem }
a { color: var(--series-0) }
ul { margin: 0; padding-left: 1.2rem }
li { max-width: 56rem }
li + li { margin-top: .4rem }
.card { background: var(--surface); border: 1px solid var(--border); border-radius: 8px; padding: .75rem; min-width: 0 }
.card > * + * { margin-top: .5rem }
.note { color: var(--muted); font-size: .875rem; max-width: 56rem }
nav, .legend { display: flex; flex-wrap: wrap; gap: .2rem 1.1rem }
nav { margin-top: .6rem }
.legend span { display: flex; align-items: center; gap: .4rem; font-size: .875rem }
.legend svg { flex: none }
.grid { display: grid; gap: .75rem 1.25rem; grid-template-columns: repeat(auto-fill, minmax(min(19rem, 100%), 1fr)) }
.panels { gap: .75rem }
.wide { grid-column: 1 / -1 }
figcaption { font-size: .875rem; font-weight: 600 }
figcaption::first-letter { text-transform: uppercase }
figcaption .note { font-weight: 400 }
figure svg { display: block; width: 100%; max-width: 30rem; height: auto; overflow: visible; margin-top: .25rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: .875rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .5rem; text-align: left; vertical-align: top; overflow-wrap: normal }
thead th { border-bottom: 1px solid var(--border); vertical-align: bottom }
tbody th { padding-top: .7rem; font-weight: 600; overflow-wrap: anywhere }
tbody + tbody { border-top: 1px solid var(--border) }
td:first-child { color: var(--muted) }
.right { text-align: right }
td.right { white-space: nowrap }
.good td:last-child { color: var(--good); font-weight: 600 }
.bad td:last-child { color: var(--bad); font-weight: 600 }
details { margin-top: .75rem }
summary { cursor: pointer; font-weight: 600 }
@media (max-width: 30rem) { table { font-size: .75rem } th, td { padding-inline: .25rem } }
`;
