/** Which part of the tree may import which. docs/architecture.md draws the same rules. */
import { isForTests } from "./sources.ts";

/** The library, from the bottom up. A folder may import the layers below it, and not its own. */
const LAYERS = [
  ["src/memory/", "src/runtime/"],
  ["src/payload/", "src/wait/"],
  ["src/ring/"],
  ["src/queue/", "src/area/", "src/gc/", "src/marker/"],
  ["src/heap/"],
];

const LIBRARY = LAYERS.flat();
const FOR_SUITES = [
  "mod.ts",
  "src/internal.ts",
  "src/harness/",
  "src/runtime/",
];

/** What each part may import, besides itself. */
const MAY_IMPORT = new Map<string, readonly string[]>([
  ...LAYERS.flatMap((layer, height) =>
    layer.map((part) => [part, LAYERS.slice(0, height).flat()] as const)
  ),
  ["mod.ts", LIBRARY],
  ["mod_test.ts", ["mod.ts"]],
  ["src/internal.ts", LIBRARY],
  ["src/harness/", ["src/runtime/"]],
  ["src/explore/", ["src/harness/", "src/runtime/"]],
  ["stress/", [...FOR_SUITES, "src/explore/"]],
  ["bench/", [...FOR_SUITES, "deno.json"]],
  ["docs/", ["mod.ts", "src/runtime/"]],
  ["scripts/", [""]],
]);

/** Whether the module at `path` may import `target`. Both are relative to the checkout. */
export function mayImport(path: string, target: string): boolean {
  const rule = [...MAY_IMPORT].find(([part]) => path.startsWith(part));
  if (rule === undefined) return false;
  if (isForTests(path) && target.startsWith("src/harness/")) return true;
  if (
    isForTests(path) && path.startsWith("src/explore/") && target === "mod.ts"
  ) return true;
  // Only the command line is released, and the import test checks what that reaches.
  const mayUseFixtures = isForTests(path) || path.startsWith("scripts/");
  return (mayUseFixtures || !isForTests(target)) &&
    rule.flat().some((part) => target.startsWith(part));
}
