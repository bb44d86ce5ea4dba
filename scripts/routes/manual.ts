/** The commands and files that docs/install.md gives, so that no route can drift from the page. */
import { readSource } from "../checks/sources.ts";
import type { Folder } from "./workspace.ts";

const PAGE = "docs/install.md";

function blocksOf(page: string): { language: string; text: string }[] {
  return [...readSource(page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)]
    .map(([, language, text]) => ({ language, text }));
}

/** The commands in the page's shell blocks, without their comments. */
export function commandsOf(page: string): string[] {
  return blocksOf(page).filter(({ language }) => language === "sh")
    .flatMap(({ text }) => text.trimEnd().split("\n"))
    .flatMap((line) => line.replace(/\s+#.*/, "").split(" && "));
}

/** Returns `line`. Throws unless the page gives that very command, in a block or in its text. */
export function documented(line: string): string {
  const isGiven = commandsOf(PAGE).includes(line) ||
    readSource(PAGE).includes(`\`${line}\``);
  if (isGiven) return line;
  throw new Error(`${PAGE} does not give the command: ${line}`);
}

/** The version of the package `name` that the page says is tested, as `name@version`. */
export function testedVersion(name: string): string {
  const pattern = new RegExp(`\\b${name}\\s(\\d+\\.\\d+\\.\\d+)`, "i");
  const version = readSource(PAGE).match(pattern)?.[1];
  if (version !== undefined) return `${name}@${version}`;
  throw new Error(`${PAGE} gives no version of ${name}`);
}

/** Saves the page's block that opens with `// name` in `folder`. */
export function copyFromManual(folder: Folder, name: string): void {
  const block = blocksOf(PAGE)
    .find(({ text }) => text.startsWith(`// ${name}\n`));
  if (block === undefined) throw new Error(`${PAGE} gives no file ${name}`);
  folder.write(name, block.text);
}
