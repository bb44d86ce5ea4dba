/**
 * Writes dist/, the JavaScript and the declarations of the npm package.
 *
 * npm runs this when it packs, or installs from git, with whichever Node it has: hence JavaScript.
 */
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import process from "node:process";

const COMPILER = "node_modules/typescript/bin/tsc";
const PROJECT = "dist/tsconfig.json";

/** A relative path to a module. TypeScript would rewrite those of imports, but not of workers. */
const MODULE_PATH = /"(\.\.?\/[\w./]+)\.ts"/g;

/** Lets a consumer whose `lib` is older see the `Symbol.dispose` methods. */
const LIBRARIES = '/// <reference lib="esnext.disposable" />\n';

/** @type {{ files: string[], devDependencies: Record<string, string> }} */
const { files, devDependencies } = JSON.parse(
  fs.readFileSync("package.json", "utf8"),
);

/** Bun gives a package from git none of its development dependencies, so it is asked for this one. */
function compilerCommand() {
  if (fs.existsSync(COMPILER)) return [process.execPath, COMPILER];
  const wanted = `typescript@${devDependencies.typescript}`;
  const launcher = process.env.npm_execpath ?? "";
  if (basename(launcher).startsWith("bun")) {
    return [launcher, "x", "--package", wanted, "tsc"];
  }
  throw new Error(`Cannot build without ${wanted}: run npm install first`);
}

/** What the package holds besides its sources. */
const NOT_SOURCES = ["dist", "docs"];

/** Names every source of the package: below node_modules, TypeScript emits no others. */
function project() {
  const [include, exclude] = [false, true].map((negated) =>
    files.filter((path) =>
      !NOT_SOURCES.includes(path) && path.startsWith("!") === negated
    )
      .map((path) => path.replace(/^!?/, "../"))
  );
  const compilerOptions = {
    rootDir: "..",
    outDir: ".",
    target: "esnext",
    module: "nodenext",
    types: [],
    strict: true,
    noCheck: true,
    declaration: true,
    resolveJsonModule: true,
    verbatimModuleSyntax: true,
  };
  return { include, exclude, compilerOptions };
}

/** @param {string} path */
function finish(path) {
  const text = fs.readFileSync(path, "utf8").replace(
    MODULE_PATH,
    (whole, stem) =>
      fs.existsSync(join(dirname(path), `${stem}.js`)) ? `"${stem}.js"` : whole,
  );
  fs.writeFileSync(
    path,
    basename(path) === "mod.d.ts" ? LIBRARIES + text : text,
  );
}

const [program, ...words] = compilerCommand();
fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist");
fs.writeFileSync(PROJECT, JSON.stringify(project()));
execFileSync(program, [...words, "--project", PROJECT], {
  // Standard output is npm's, as in `npm pack --json`.
  stdio: ["ignore", process.stderr, "inherit"],
});
fs.rmSync(PROJECT);
for (
  const name of fs.readdirSync("dist", { recursive: true, encoding: "utf8" })
) {
  if (/\.(js|d\.ts)$/.test(name)) finish(join("dist", name));
}
