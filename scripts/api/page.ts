/** Makes the API reference out of the doc comments. */
import { readFileSync } from "node:fs";
import manifest from "../../deno.json" with { type: "json" };
import { membersOf, readModule } from "../checks/deno_doc.ts";
import type { Declaration, Documented } from "../checks/deno_doc.ts";
import { outputOf } from "../checks/sources.ts";
import { commandFor } from "../runtimes.ts";
import { onOneLine, signatureOf } from "./signature.ts";

/** Where the page is kept, relative to the checkout. */
export const API_PAGE = "docs/api.md";

const OPENING = `# API reference

This page has every export of the package. \`deno task api\` makes it from the doc comments, so
change those and not the page. If you are new to Quiesce, start with the [tutorial](tutorial.md).`;

/** In the order of the page: each kind, as it is declared and as its list is titled. */
const KINDS: Readonly<Record<string, [keyword: string, title: string]>> = {
  class: ["class", "Classes"],
  function: ["function", "Functions"],
  interface: ["interface", "Interfaces"],
  typeAlias: ["type", "Types"],
};

const LINK = /\{@link(?:code)?\s+([\w.]+)(?:\s+([^}]+))?\}/g;

/** The text of the page, formatted. */
export function apiPage(): string {
  const sections = Object.entries(manifest.exports)
    .flatMap(([entry, path]) => entrySection(entry, path));
  return outputOf(
    [...commandFor("deno"), "fmt", "--ext=md", "-"],
    [OPENING, ...sections].join("\n\n"),
  );
}

function entrySection(entry: string, path: string): string[] {
  const { doc, exports } = readModule(path);
  const unknown = exports.find(({ kind }) => !(kind in KINDS));
  if (unknown) {
    throw new Error(`${unknown.name} is a ${unknown.kind}: add that to KINDS`);
  }
  const groups = Object.entries(KINDS).map(([kind, [, title]]) => ({
    title,
    members: exports.filter((declaration) => declaration.kind === kind)
      .sort((a, b) => a.name < b.name ? -1 : 1),
  })).filter(({ members }) => members.length > 0);
  return [
    `## \`${manifest.name}${entry.slice(1)}\``,
    withLinks(doc, exports),
    groups.map(({ title, members }) =>
      `- **${title}:** ${
        members.map((it) => `[\`${it.name}\`](${anchorOf(it)})`).join(", ")
      }`
    ).join("\n"),
    ...groups.flatMap(({ members }) => members)
      .flatMap((declaration) => exportSection(declaration, exports)),
  ];
}

function exportSection(
  declaration: Declaration,
  exports: readonly Declaration[],
): string[] {
  const docOf = ({ jsDoc }: Documented) => withLinks(jsDoc?.doc ?? "", exports);
  // The implementation of an overloaded method is the one with no comment.
  const members = membersOf(declaration).filter(({ jsDoc }) => jsDoc?.doc)
    .sort((a, b) => a.location.line - b.location.line)
    .map((member) =>
      `- \`${onOneLine(signatureAt(member))}\`\\\n${docOf(member)}`
        .replace(/\n(?!\n)/g, "\n  ")
    );
  return [
    `### ${headingOf(declaration)}`,
    `\`\`\`ts ignore\n${signatureAt(declaration)}\n\`\`\``,
    docOf(declaration),
    members.join("\n"),
  ];
}

function signatureAt({ location }: Documented): string {
  const lines = readFileSync(new URL(location.filename), "utf8").split(/\r?\n/);
  return signatureOf(lines.slice(location.line).join("\n").slice(location.col));
}

/** With the keyword, since the anchors of `watch` and `Watch` would be the same. */
function headingOf({ kind, name }: Declaration): string {
  return `${KINDS[kind][0]} ${name}`;
}

function anchorOf(declaration: Declaration): string {
  return `#${headingOf(declaration).toLowerCase().replace(" ", "-")}`;
}

/** A link to a member leads to its class. */
function withLinks(doc: string, exports: readonly Declaration[]): string {
  return doc.replace(LINK, (link, target: string, text = `\`${target}\``) => {
    const owner = exports.find(({ name }) => name === target.split(".")[0]);
    if (owner === undefined) throw new Error(`${link} names no export`);
    return `[${text}](${anchorOf(owner)})`;
  });
}
