/** Which part of the tree may import which. docs/architecture.md draws the same rules. */
import { isForTests } from "./sources.ts";

/** The library, from the bottom up. A folder may import the layers below it, and not its own. */
const LAYERS = [
  ["src/memory/", "src/runtime/"],
  ["src/payload/", "src/wait/", "src/threads/"],
  ["src/ring/"],
  ["src/queue/", "src/area/", "src/gc/", "src/marker/"],
  ["src/heap/", "src/select/"],
];

const LIBRARY = LAYERS.flat();
const FOR_SUITES = [
  "mod.ts",
  "src/internal.ts",
  "src/harness/",
  "src/runtime/",
];

/** A part of the tree, and what its modules may import. Each is the start of a path. */
type Rule = readonly [part: string, targets: readonly string[]];

/** What each part may import, besides itself. */
const MAY_IMPORT: readonly Rule[] = [
  ...LAYERS.flatMap((layer, height) =>
    layer.map((part): Rule => [part, LAYERS.slice(0, height).flat()])
  ),
  ["mod.ts", LIBRARY],
  ["tests/", ["mod.ts"]],
  ["src/internal.ts", LIBRARY],
  ["src/harness/", ["src/runtime/", "deno.json"]],
  ["src/explore/", ["src/harness/", "src/runtime/", "src/memory/warnings.ts"]],
  ["stress/", [...FOR_SUITES, "src/explore/"]],
  ["bench/", FOR_SUITES],
  ["docs/", ["mod.ts", "src/runtime/"]],
  ["scripts/", [""]],
];

/** What tests and fixtures may import as well. */
const TESTS_MAY_IMPORT: readonly Rule[] = [
  ["", ["src/harness/"]],
  ["src/explore/", ["mod.ts"]],
];

/** Whether the module at `path` may import `target`. Both are relative to the checkout. */
export function mayImport(path: string, target: string): boolean {
  const holdsPath = ([part]: Rule): boolean => path.startsWith(part);
  const own = MAY_IMPORT.find(holdsPath);
  if (own === undefined) return false;
  const isTest = isForTests(path);
  // Of the scripts, only the command line is released; the import test checks what that reaches.
  if (isForTests(target) && !isTest && own[0] !== "scripts/") return false;
  const extra = isTest ? TESTS_MAY_IMPORT.filter(holdsPath) : [];
  return [...own.flat(), ...extra.flatMap(([, targets]) => targets)]
    .some((allowed) => target.startsWith(allowed));
}
