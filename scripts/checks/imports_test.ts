import { posix } from "node:path";
import { test } from "node:test";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };
import { assert } from "../../src/harness/assert_fixture.ts";
import {
  filesIn,
  importsOf,
  isForTests,
  reachableFrom,
  readCode,
  releasedModules,
} from "./sources.ts";

const BELOW_PRIMITIVES = ["src/gc/", "src/memory/", "src/runtime/"];
const LIBRARY = ["mod.ts", "src/internal.ts", "src/runtime/"];

/** What each part may import, besides itself. The first entry that fits a module rules it. */
const MAY_IMPORT = Object.entries({
  "src/runtime/": [],
  "src/memory/": ["src/runtime/"],
  "src/gc/": ["src/memory/", "src/runtime/"],
  "src/queue/": BELOW_PRIMITIVES,
  "src/area/": BELOW_PRIMITIVES,
  "src/marker/": BELOW_PRIMITIVES,
  "src/heap/": ["src/marker/", "src/queue/", "src/area/", ...BELOW_PRIMITIVES],
  "src/internal.ts": ["src/"],
  "mod.ts": ["src/"],
  "stress/harness/": LIBRARY,
  "stress/": LIBRARY,
  "bench/": [...LIBRARY, "stress/harness/", "deno.json"],
  "scripts/": [""],
});

const MODULES = [
  "mod.ts",
  ...filesIn(["src", "stress", "bench", "scripts"], ".ts"),
];
const RELEASED = reachableFrom(Object.values(deno.exports));

/** Lines of the form "a.ts → b", for each of `paths` and each of its `targets`. */
function edges(paths: string[], targets: (path: string) => string[]) {
  return paths.flatMap((path) => targets(path).map((to) => `${path} → ${to}`));
}

test("imports run one way", () => {
  const upward = edges(MODULES.filter((path) => !isForTests(path)), (path) => {
    const rule = MAY_IMPORT.find(([part]) => path.startsWith(part));
    assert.ok(rule, `${path} lies in no known part`);
    return importsOf(path).files
      .filter((file) => !rule.flat().some((part) => file.startsWith(part)));
  });
  assert.deepEqual(upward, []);
});

test("imports form no cycle, not even of types", () => {
  const cycles: string[] = [];
  const done = new Set<string>();
  const visit = (path: string, trail: string[]) => {
    if (trail.includes(path)) {
      cycles.push([...trail.slice(trail.indexOf(path)), path].join(" → "));
    } else if (!done.has(path)) {
      for (const file of importsOf(path).files) visit(file, [...trail, path]);
      done.add(path);
    }
  };
  for (const path of MODULES) visit(path, []);
  assert.deepEqual(cycles, []);
});

test("the library imports no package, not even a built-in one", () => {
  const library = reachableFrom([deno.exports["."], deno.exports["./sweeper"]]);
  assert.ok(library.includes("src/memory/region.ts"));
  assert.deepEqual(edges(library, (path) => importsOf(path).packages), []);
});

test("the commands import exactly the declared dependencies", () => {
  const used = RELEASED.flatMap((path) => importsOf(path).packages)
    .filter((name) => !name.startsWith("node:"))
    .map((name) => name.match(/^(@[^/]+\/)?[^/]+/)![0]);
  assert.deepEqual([...new Set(used)].sort(), Object.keys(npm.dependencies));
});

test("the entry points reach every released module, and no other", () => {
  const released = releasedModules();
  assert.deepEqual(released.filter((path) => !RELEASED.includes(path)), []);
  assert.deepEqual(
    RELEASED.filter((path) => !released.includes(path)).sort(),
    ["deno.json", "scripts/cli.ts", "scripts/workers.ts"],
  );
});

test("only src/runtime uses the globals of Deno and Bun", () => {
  const users = releasedModules().filter((path) =>
    !path.startsWith("src/runtime/") && /\b(Deno|Bun)\.\w/.test(readCode(path))
  );
  assert.deepEqual(users, []);
});

// Bun's executable holds all modules in one folder, and only the workers that it was told of.
test("each worker is started from its own folder, and compiled in", () => {
  const workers = RELEASED.filter((path) => path.endsWith("_worker.ts")).sort();
  const started = RELEASED.flatMap((path) =>
    [...readCode(path).matchAll(/new URL\(\s*"\.\/(\w+_worker\.ts)"/g)]
      .map(([, name]) => posix.join(posix.dirname(path), name))
  );
  assert.deepEqual([...new Set(started)].sort(), workers);
  assert.deepEqual(
    npm.scripts.compile.match(/\S+_worker\.ts/g)?.sort(),
    workers,
  );
  const names = new Set(workers.map((path) => posix.basename(path)));
  assert.equal(names.size, workers.length);
});

test("JSR and npm get the same name, version and entry points", () => {
  assert.deepEqual([npm.name, npm.version], [deno.name, deno.version]);
  const sources = Object.entries(npm.exports)
    .map(([entry, { bun }]) => [entry, bun]);
  assert.deepEqual(sources, Object.entries(deno.exports));
});
