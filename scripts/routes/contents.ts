/** What a package must hold, and what it may not. */
import { readdirSync, statSync } from "node:fs";
import { posix } from "node:path";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Folder } from "./workspace.ts";

const UNWANTED =
  /_(test|fixture|check)\.|\/(testdata|peers|checks|routes)\/|^(dist\/docs\/|\.)|\.lock$/;

const NEEDED = [
  "LICENSE",
  "README.md",
  "mod.ts",
  "scripts/cli.ts",
  "docs/install.md",
  "docs/examples/job_pool.ts",
];

/** The path of a link or an image that has no scheme, without its anchor. */
const RELATIVE_LINK = /\]\(([\w./-]+)(?:#[^)]*)?\)/g;

/** The paths of the files within `folder`, at any depth. */
export function pathsIn(folder: Folder): string[] {
  return readdirSync(folder.path, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(folder.pathOf(path)).isFile());
}

/**
 * Throws if the package in `folder` has a test, a fixture or a peer, lacks what every package
 * needs, or has a page that links to something outside it.
 */
export function checkContents(folder: Folder): void {
  const paths = pathsIn(folder)
    .filter((path) => !path.startsWith("node_modules/"));
  const holds = (target: string) =>
    paths.some((path) =>
      path === target || path.startsWith(posix.join(target, "/"))
    );
  const deadLinks = (page: string) =>
    [...folder.read(page).matchAll(RELATIVE_LINK)]
      .filter(([, link]) => !holds(posix.join(posix.dirname(page), link)))
      .map(([, link]) => `${page} links to ${link}, which it lacks`);
  const faults = [
    ...paths.filter((path) => UNWANTED.test(path))
      .map((path) => `it holds ${path}`),
    ...NEEDED.filter((path) => !holds(path)).map((path) => `it lacks ${path}`),
    ...paths.filter((path) => path.endsWith(".md")).flatMap(deadLinks),
  ];
  assert.ok(faults.length === 0, `The package is wrong:\n${faults.join("\n")}`);
}
