/**
 * Writes dist/, the JavaScript and the declarations of the npm package.
 *
 * npm runs this when it packs, or installs from git, with whichever Node it has: hence JavaScript.
 */
import { execFileSync } from "node:child_process";
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";

const COMPILER = "node_modules/typescript/bin/tsc";

/** A relative path to a module. TypeScript would rewrite those of imports, but not of workers. */
const MODULE_PATH = /"(\.\.?\/[\w./]+)\.ts"/g;

/** Lets a consumer whose `lib` is older see the `Symbol.dispose` methods. */
const LIBRARIES = '/// <reference lib="esnext.disposable" />\n';

/**
 * @param {string} path
 * @param {(text: string) => string} change
 */
function edit(path, change) {
  writeFileSync(path, change(readFileSync(path, "utf8")));
}

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, [COMPILER, "--project", "scripts/packaging"], {
  // Standard output is npm's, as in `npm pack --json`.
  stdio: ["ignore", process.stderr, "inherit"],
});
for (const name of readdirSync("dist", { recursive: true, encoding: "utf8" })) {
  if (!/\.(js|d\.ts)$/.test(name)) continue;
  edit(
    join("dist", name),
    (text) =>
      text.replace(
        MODULE_PATH,
        (whole, stem) =>
          existsSync(join("dist", dirname(name), `${stem}.js`))
            ? `"${stem}.js"`
            : whole,
      ),
  );
}
edit("dist/mod.d.ts", (text) => LIBRARIES + text);
