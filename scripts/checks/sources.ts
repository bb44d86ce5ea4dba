/** The files of the checkout, and what each module imports. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";

/** The root of the checkout. */
export const CHECKOUT: string = fileURLToPath(
  new URL("../../", import.meta.url),
);

const COMMENT = /^\s*(\/\*[^]*?\*\/|\/\/.*)/gm;
const IMPORT =
  /^(?:import|export)\b(?: |[^;"=]*? from )"([^"]+)"|(?<!`)\bimport\(\s*"([^"]+)"/gm;
const MODULE_URL = /new URL\(\s*"(\.[^"]+\.ts)"/g;

/** The text at `path`, which is relative to the checkout, with LF for line ends. */
export function readSource(path: string): string {
  return readFileSync(join(CHECKOUT, path), "utf8").replaceAll("\r\n", "\n");
}

/** What a command prints when it runs in the checkout, with `input` as its standard input. */
export function outputOf([program, ...args]: string[], input = ""): string {
  return execFileSync(program, args, {
    cwd: CHECKOUT,
    encoding: "utf8",
    input,
    maxBuffer: 2 ** 26,
    timeout: 100_000,
  });
}

/** A module's text without its comments. */
export function readCode(path: string): string {
  return readSource(path).replace(COMMENT, "");
}

/** The paths within `folders` that end in `ending`. */
export function filesIn(folders: readonly string[], ending: string): string[] {
  return folders.flatMap((folder) =>
    readdirSync(join(CHECKOUT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(ending))
      .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
  ).sort();
}

/** Whether only tests use the module at `path`. */
export function isForTests(path: string): boolean {
  return /_(test|fixture|check)\.ts$|\/testdata\//.test(path);
}

/** The modules of the library and the suites that are released. */
export function releasedModules(): string[] {
  return ["mod.ts", ...filesIn(["src", "stress", "bench"], ".ts")]
    .filter((path) => !isForTests(path) && !path.startsWith("bench/peers/"));
}

/** What a module imports, types included: paths in the checkout, and names of packages. */
export function importsOf(
  path: string,
): { files: string[]; packages: string[] } {
  const specifiers = [...readCode(path).matchAll(IMPORT)]
    .map(([, named, dynamic]) => named ?? dynamic);
  return {
    files: specifiers.filter((name) => name.startsWith("."))
      .map((name) => posix.join(posix.dirname(path), name)),
    packages: specifiers.filter((name) => !name.startsWith(".")),
  };
}

/** The modules that a module names by `new URL`, to start a worker or a process. */
export function urlsOf(path: string): string[] {
  return [...readCode(path).matchAll(MODULE_URL)]
    .map(([, name]) => posix.join(posix.dirname(path), name));
}

/** `entries`, and all that they import at any depth. */
export function reachableFrom(entries: readonly string[]): string[] {
  const found = new Set(entries.map((entry) => posix.normalize(entry)));
  for (const path of found) {
    for (const file of importsOf(path).files) found.add(file);
  }
  return [...found];
}
