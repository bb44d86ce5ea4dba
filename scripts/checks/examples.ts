/**
 * The examples in the manual and in doc comments.
 *
 * Each block fenced as `ts` is a program. One that opens with `// name.ts` is saved under that name
 * beside the others of its page, and if the name ends in `worker.ts` it is there for them to start.
 * As for Deno, `ts no-eval` has only its types checked, and `ts ignore` marks a fragment.
 * A `text` block right after an `sh` block that ends in a program's name is what that must print.
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { API_PAGE } from "../api/page.ts";
import { CHECKOUT, filesIn, readSource, releasedModules } from "./sources.ts";

const BLOCK = /^( *(?:\* )?)```ts( no-eval)?\n([^]*?)^\1```$/gm;
const SPECIFIER = /"(?:jsr:)?@quiesce\/quiesce(\/\w+)?"/g;

/** One block of code. */
export interface Example {
  /** The file that holds it, relative to the checkout. */
  readonly page: string;
  readonly line: number;
  readonly name: string;
  readonly code: string;
  /** False if only its types are checked. */
  readonly runs: boolean;
  /** What it prints, if the page gives that. */
  readonly output: string | undefined;
}

/** The pages of the manual. */
export function manualPages(): string[] {
  return ["README.md", ...filesIn(["docs"], ".md")];
}

/** Every example there is. */
export function allExamples(): Example[] {
  // Those of the API reference are copies.
  const pages = manualPages().filter((page) => page !== API_PAGE);
  return [...pages, ...releasedModules()].flatMap((page) => {
    const text = readSource(page);
    return [...text.matchAll(BLOCK)].map((match) => {
      const { index, 1: margin, 2: noEval, 3: body } = match;
      const line = text.slice(0, index).split("\n").length;
      const code = body.split("\n").map((row) => row.slice(margin.length))
        .join("\n");
      const name = code.match(/^\/\/ (\w+\.m?ts)\n/)?.[1] ?? `line_${line}.ts`;
      const runs = !noEval && !name.endsWith("worker.ts");
      const output = text.split(` ${name}\n\`\`\`\n\n\`\`\`text\n`)[1]?.split(
        "```",
      )[0];
      return { page, line, name, code, runs, output };
    });
  });
}

/** Writes an example below `folder`, importing from the checkout, and returns its path. */
export function save({ page, name, code }: Example, folder: string): string {
  const entries: Record<string, string> = manifest.exports;
  const local = code.replace(
    SPECIFIER,
    (_, path = "") => `"${pathToFileURL(join(CHECKOUT, entries[`.${path}`]))}"`,
  );
  mkdirSync(join(folder, page), { recursive: true });
  writeFileSync(join(folder, page, name), local);
  return join(folder, page, name);
}
