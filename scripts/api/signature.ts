/** Cuts a declaration's signature out of its source, which `deno fmt` has laid out. */

const TOKEN = /"[^"\n]*"|`[^`]*`|\/\*[^]*?\*\/|\/\/.*|=>|\S/g;
const COMMENT = /\/\*[^]*?\*\/|\/\/.*/g;
const MODIFIERS = /\b(export|async|override|declare) /g;

/** A brace after one of these opens a type. After anything else it opens a body. */
const BEFORE_TYPE = /(?:[:|&?=]|=>|extends)$/;

/** The declaration with which `source` starts, without its body or its initial value. */
export function signatureOf(source: string): string {
  const isAlias = /^(export )?type \w/.test(source);
  let depth = 0;
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    const head = source.slice(0, index).trimEnd();
    const ends = token === ";" || !isAlias &&
        (token === "=" || token === "{" && !BEFORE_TYPE.test(head));
    if (depth === 0 && ends) return head.replace(MODIFIERS, "");
    if ("([{<".includes(token)) depth++;
    else if (")]}>".includes(token)) depth--;
  }
  throw new Error(`Found no end of the declaration ${source.slice(0, 60)}`);
}

/** `signature` with no comments and no line breaks. */
export function onOneLine(signature: string): string {
  return signature.replace(COMMENT, "")
    .replace(/(?<=[(<])\n\s*|,?\n\s*(?=[)>])/g, "")
    .replace(/\s+/g, " ")
    .replaceAll(": | ", ": ");
}
