/** Markup in which text stays text unless it is known to be markup. */

import { printable } from "../../src/harness/terminal.ts";

/** Trusted HTML or SVG. */
export interface Markup {
  readonly markup: string;
}

type Content =
  | string
  | number
  | false
  | undefined
  | Markup
  | readonly Content[];

/** A template tag that escapes every string put into it, for elements and quoted attributes. */
export function markup(
  parts: TemplateStringsArray,
  ...contents: Content[]
): Markup {
  return { markup: String.raw({ raw: parts }, ...contents.map(render)) };
}

function render(content: Content): string {
  if (content === false || content === undefined) return "";
  if (typeof content === "object") {
    return "markup" in content ? content.markup : content.map(render).join("");
  }
  return printable(String(content)).replace(
    /[&<>"']/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}
