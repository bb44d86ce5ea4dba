/** Lists all that users may rely on: entry points, exports with their members, commands and flags. */
import manifest from "../../deno.json" with { type: "json" };
import { relaunchCommand } from "../../src/runtime/relaunch.ts";
import { CLI_ENTRY } from "../../src/harness/child.ts";
import {
  type Declaration,
  type Member,
  membersOf,
  readModule,
} from "./deno_doc.ts";
import { outputOf } from "./sources.ts";

/** Where the surface is recorded, relative to the checkout. */
export const SURFACE_FILE = "scripts/checks/surface.txt";

/** One line for each thing, sorted. */
export function currentSurface(): string[] {
  const entries = Object.keys(manifest.exports)
    .map((path) => `import ${manifest.name}${path.slice(1)}`);
  return [
    ...new Set([
      ...entries,
      ...Object.entries(manifest.exports).flatMap(exportLines),
      ...commandLines(),
    ]),
  ].sort();
}

function exportLines([entry, path]: [string, string]): string[] {
  const prefix = entry === "." ? "" : `${entry.slice(2)}: `;
  return readModule(path).exports.flatMap(declarationLines)
    .map((line) => prefix + line);
}

function declarationLines(declaration: Declaration): string[] {
  const { name, kind, def = {} } = declaration;
  const bases = [def.extends ?? []].flat()
    .map((base) => typeof base === "string" ? base : base.repr);
  return [
    `${name} (${kind})`,
    ...bases.map((base) => `${name} extends ${base}`),
    ...membersOf(declaration).map((member) => name + memberText(member)),
  ];
}

function memberText(member: Member): string {
  const { name, kind, isStatic, optional, functionDef } = member;
  const head = (isStatic ? "." : "#") + name + (optional ? "?" : "");
  if (kind === "setter") return `${head} =`;
  if (kind !== "method" && name !== "constructor") return head;
  const parameters = (functionDef?.params ?? member.params ?? [])
    .map(({ left, name = left?.name ?? "options", optional }) =>
      optional || left ? `${name}?` : name
    );
  return `${head}(${parameters.join(", ")})`;
}

function commandLines(): string[] {
  const help = (...words: string[]) =>
    outputOf([...relaunchCommand(CLI_ENTRY), ...words, "--help"]);
  const [commands, aboutItself] = help().split("\nHelp:\n");
  return [
    ...aboutItself.match(/(?<=^ {2})\S+( \S+)?/gm)!
      .map((words) => `quiesce ${words}`),
    ...commands.match(/(?<=^ {2})[a-z]+(?= {2})/gm)!.flatMap((command) =>
      help(command).match(/(?<=^ {2})--\S+( \S+)?/gm)!
        .map((flag) => `quiesce ${command} ${flag}`)
    ),
  ];
}
