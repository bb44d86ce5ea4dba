/** Lists all that users may rely on: entry points, exports with their members, commands and flags. */
import { execFileSync } from "node:child_process";
import manifest from "../../deno.json" with { type: "json" };
import { relaunchCommand } from "../../src/runtime/relaunch.ts";
import { CLI_ENTRY } from "../../src/harness/child.ts";
import { commandFor } from "../runtimes.ts";
import { CHECKOUT } from "./sources.ts";

/** Where the surface is recorded, relative to the checkout. */
export const SURFACE_FILE = "scripts/checks/surface.txt";

/** Deno would lay node_modules out anew, under other tests that are running. */
const LEAVE_NODE_MODULES = ["--node-modules-dir=none"];

/** The parts of the output of `deno doc --json` that are read here. */
interface Parameter {
  name?: string;
  optional?: boolean;
  /** A parameter with a default value. */
  left?: Parameter;
}

interface Member {
  name: string;
  kind?: string;
  isStatic?: boolean;
  optional?: boolean;
  accessibility?: string;
  params?: Parameter[];
  functionDef?: { params?: Parameter[] };
}

interface Declaration {
  kind: string;
  declarationKind: string;
  def?: {
    extends?: string | { repr: string }[];
    constructors?: Member[];
    properties?: Member[];
    methods?: Member[];
  };
}

interface Documentation {
  nodes: Record<
    string,
    { symbols?: { name: string; declarations: Declaration[] }[] }
  >;
}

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

function output([program, ...args]: string[]): string {
  return execFileSync(program, args, {
    cwd: CHECKOUT,
    encoding: "utf8",
    maxBuffer: 2 ** 26,
    timeout: 100_000,
  });
}

function exportLines([entry, path]: [string, string]): string[] {
  const prefix = entry === "." ? "" : `${entry.slice(2)}: `;
  const { nodes }: Documentation = JSON.parse(
    output([
      ...commandFor("deno"),
      "doc",
      "--json",
      ...LEAVE_NODE_MODULES,
      path,
    ]),
  );
  return Object.values(nodes)[0].symbols?.flatMap(({ name, declarations }) =>
    declarations.filter(({ declarationKind }) => declarationKind === "export")
      .flatMap((declaration) => declarationLines(prefix + name, declaration))
  ) ?? [];
}

function declarationLines(name: string, { kind, def = {} }: Declaration) {
  const { constructors = [], properties = [], methods = [] } = def;
  const bases = [def.extends ?? []].flat()
    .map((base) => typeof base === "string" ? base : base.repr);
  return [
    `${name} (${kind})`,
    ...bases.map((base) => `${name} extends ${base}`),
    ...[...constructors, ...properties, ...methods]
      .filter(({ accessibility }) => accessibility !== "private")
      .map((member) => name + memberText(member)),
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
    output([...relaunchCommand(CLI_ENTRY), ...words, "--help"]);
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
