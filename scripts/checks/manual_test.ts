import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };
import { assert } from "../../src/harness/assert_fixture.ts";
import { manualPages } from "./examples.ts";
import {
  CHECKOUT,
  filesIn,
  readCode,
  readSource,
  releasedModules,
} from "./sources.ts";
import { SURFACE_FILE } from "./surface.ts";

const COMMAND =
  /(?:deno(?:@\S+)? task|bun(?:@\S+)? run|(?:npx|bunx|\.\/) ?quiesce|quiesce\/cli) ([a-z][\w:-]*)([^`\n|#>]*)/g;

/** What `find` finds on the pages, each after the name of its page. */
function onEveryPage(find: (text: string, page: string) => string[]): string[] {
  return manualPages().flatMap((page) =>
    find(readSource(page), page).map((found) => `${page}: ${found}`)
  );
}

function anchorsOf(path: string): string[] {
  return [...readSource(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-")
  );
}

test("every link in the manual leads somewhere", () => {
  const broken = onEveryPage((text, page) =>
    [...text.matchAll(/\]\(([\w./-]*)(?:#([^)]+))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path === "" ? page : join(dirname(page), path);
        return !existsSync(join(CHECKOUT, target)) ||
          (anchor !== undefined && !anchorsOf(target).includes(anchor));
      }).map(([link]) => link)
  );
  assert.deepEqual(broken, []);
});

test("every task and flag in the manual exists", () => {
  const known = readSource(SURFACE_FILE).match(/(?<=^quiesce )\S+ \S+/gm)!;
  const unknown = onEveryPage((text) =>
    [...text.matchAll(COMMAND)].flatMap(([, task, rest]) => {
      if (!(task in deno.tasks)) return task;
      if (!known.includes(`${task} --help`)) return [];
      return (rest.match(/(?<= )--[\w-]+/g) ?? [])
        .map((flag) => `${task} ${flag}`)
        .filter((use) => !known.includes(use));
    })
  );
  assert.deepEqual(unknown, []);
});

test("a snippet with `using` says that Node 22 lacks it", () => {
  const silent = onEveryPage((text) =>
    text.split("```").filter((code, i) =>
      i % 2 === 1 && /^ *(await )?using \w/m.test(code) &&
      !code.includes("Node 22")
    )
  );
  assert.deepEqual(silent, []);
});

test("the messages that the troubleshooting page quotes are those of the source", () => {
  const source = [...releasedModules(), "scripts/quiesce.js"].map(readCode)
    .join("\n");
  const quoted = readSource("docs/troubleshooting.md").replace(/\s+/g, " ")
    .match(/(?<=_")[^]+?(?="_)/g)!;
  assert.ok(quoted.length > 20);
  const parts = quoted.flatMap((message) => message.split(/ ?… ?/));
  assert.deepEqual(parts.filter((part) => !source.includes(part)), []);
});

test("every task of Deno is a script of Bun", () => {
  const missing = Object.keys(deno.tasks).filter((name) =>
    !(name in npm.scripts)
  );
  assert.deepEqual(missing, []);
});

test("the map of the source names every folder of src, and no other", () => {
  const named = [
    ...readSource("docs/architecture.md").matchAll(/^\| `(src\/\w+)`/gm),
  ]
    .map(([, folder]) => folder);
  const folders = filesIn(["src"], ".ts").flatMap((path) =>
    path.match(/^src\/\w+(?=\/)/) ?? []
  );
  assert.deepEqual(named.sort(), [...new Set(folders)]);
});
