/** What `deno doc` knows of an entry point. The types have the parts of its JSON that are read. */
import { commandFor } from "../runtimes.ts";
import { outputOf } from "./sources.ts";

/** Deno would lay node_modules out anew, under other tests that are running. */
const LEAVE_NODE_MODULES = "--node-modules-dir=none";

/** Something that is declared in the source. `line` and `col` count from 0. */
export interface Documented {
  location: { filename: string; line: number; col: number };
  jsDoc?: { doc?: string };
}

export interface Parameter {
  name?: string;
  optional?: boolean;
  /** A parameter with a default value. */
  left?: Parameter;
}

export interface Member extends Documented {
  name: string;
  kind?: string;
  isStatic?: boolean;
  optional?: boolean;
  accessibility?: string;
  params?: Parameter[];
  functionDef?: { params?: Parameter[] };
}

export interface Declaration extends Documented {
  name: string;
  kind: string;
  declarationKind: string;
  def?: {
    extends?: string | { repr: string }[];
    constructors?: Member[];
    properties?: Member[];
    methods?: Member[];
  };
}

interface Module {
  module_doc?: { doc?: string };
  symbols?: { name: string; declarations: Omit<Declaration, "name">[] }[];
}

/** The doc comment and the exports of the module at `path`. */
export function readModule(
  path: string,
): { doc: string; exports: Declaration[] } {
  const { nodes }: { nodes: Record<string, Module> } = JSON.parse(
    outputOf([
      ...commandFor("deno"),
      "doc",
      "--json",
      LEAVE_NODE_MODULES,
      path,
    ]),
  );
  const [{ module_doc, symbols = [] }] = Object.values(nodes);
  const exports = symbols.flatMap(({ name, declarations }) =>
    declarations.filter(({ declarationKind }) => declarationKind === "export")
      .map((declaration) => ({ ...declaration, name }))
  );
  return { doc: module_doc?.doc ?? "", exports };
}

/** The members that a user can reach. */
export function membersOf({ def = {} }: Declaration): Member[] {
  const { constructors = [], properties = [], methods = [] } = def;
  return [...constructors, ...properties, ...methods]
    .filter(({ accessibility }) => accessibility !== "private");
}
