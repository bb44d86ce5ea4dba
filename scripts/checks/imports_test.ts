import { posix } from "node:path";
import { test } from "node:test";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };
import { assert } from "../../src/harness/assert_fixture.ts";
import { mayImport } from "./layers.ts";
import {
  filesIn,
  importsOf,
  isForTests,
  reachableFrom,
  readCode,
  releasedModules,
  urlsOf,
} from "./sources.ts";

const MODULES = [
  "mod.ts",
  ...filesIn(["src", "tests", "stress", "bench", "scripts", "docs"], ".ts"),
];
const RELEASED = reachableFrom(Object.values(deno.exports));

/** Lines of the form "a.ts → b", for each of `paths` and each of its `targets`. */
function edges(paths: string[], targets: (path: string) => string[]) {
  return paths.flatMap((path) => targets(path).map((to) => `${path} → ${to}`));
}

test("imports run one way, in tests and fixtures too", () => {
  const upward = edges(
    MODULES,
    (path) => importsOf(path).files.filter((file) => !mayImport(path, file)),
  );
  assert.deepEqual(upward, []);
});

test("workers and child processes are started the same way", () => {
  const upward = edges(
    MODULES,
    (path) => urlsOf(path).filter((file) => !mayImport(path, file)),
  );
  // A child process is the running command line, started again.
  assert.deepEqual(upward, ["src/harness/child.ts → scripts/cli.ts"]);
});

test("the rules refuse each kind of import that the layout forbids", () => {
  const forbidden = [
    "src/memory/a.ts → src/wait/b.ts",
    "src/runtime/a_test.ts → src/memory/b.ts",
    "src/payload/a.ts → src/ring/b.ts",
    "src/payload/a.ts → src/wait/b.ts",
    "src/wait/a_test.ts → src/queue/b.ts",
    "src/ring/testdata/a.ts → src/area/b.ts",
    "src/queue/a.ts → src/gc/b.ts",
    "src/marker/a_fixture.ts → src/heap/b.ts",
    "src/heap/a_test.ts → mod.ts",
    "src/heap/a_test.ts → src/internal.ts",
    "src/heap/a.ts → src/harness/b.ts",
    "src/heap/a.ts → src/heap/b_fixture.ts",
    "src/harness/a.ts → src/queue/b.ts",
    "src/explore/a_test.ts → stress/explore/b.ts",
    "src/explore/a.ts → mod.ts",
    "src/harness/a_test.ts → bench/b.ts",
    "mod.ts → src/explore/b.ts",
    "mod.ts → src/harness/b.ts",
    "bench/a_test.ts → stress/b.ts",
    "stress/a.ts → bench/b.ts",
    "stress/a.ts → src/queue/b.ts",
    "src/unknown/a.ts → src/memory/b.ts",
  ];
  const allowed = forbidden.filter((edge) => mayImport(...edge.split(" → ")));
  assert.deepEqual(allowed, []);
});

test("mod.ts reaches neither the explorer nor the harness", () => {
  const reached = reachableFrom(["mod.ts"]);
  assert.ok(reached.includes("src/marker/sweeper_worker.ts"));
  assert.deepEqual(
    reached.filter((path) => /^src\/(explore|harness)\//.test(path)),
    [],
  );
});

// With --against, such an import would measure this checkout on both sides.
test("a benchmark takes nothing but types from the library directly", () => {
  const direct = filesIn(["bench"], ".ts").filter((path) =>
    !isForTests(path) &&
    /(^import (?!type )[^;]*|import\(\s*)"(\.\.\/)+(mod|src\/internal)\.ts"/m
      .test(readCode(path))
  );
  assert.deepEqual(direct, ["bench/runner/library.ts"]);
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
  const inCommand = reachableFrom([deno.exports["./cli"]]);
  assert.deepEqual(
    npm.scripts.compile.match(/\S+_worker\.ts/g)?.sort(),
    workers.filter((path) => inCommand.includes(path)),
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
