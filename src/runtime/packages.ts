/** Finds the file that an import of an npm package means, where Deno does not look for it. */
import { existsSync, readFileSync } from "node:fs";
import Module from "node:module";
import { pathToFileURL } from "node:url";

/** The `exports` of a package.json, or a part of them. */
type Exports = string | null | readonly Exports[] | {
  readonly [key: string]: Exports;
};

const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;
const CONDITIONS = ["deno", "node", "import", "module-sync", "default"];

/** The first file that the conditions of an import select. */
function select(target: Exports | undefined): string | undefined {
  if (typeof target !== "object" || target === null) return target ?? undefined;
  return Object.entries(target)
    .filter(([key]) => Array.isArray(target) || CONDITIONS.includes(key))
    .map(([, inner]) => select(inner))
    .find((file) => file !== undefined);
}

/** The file that `exports` or `imports` give for `entry`, such as `./sync` or `#impl`. */
export function exportedFile(
  exports: Exports,
  entry: string,
): string | undefined {
  const hasEntries = Object.keys(Object(exports))[0]?.match(/^[.#]/);
  const entries = (hasEntries ? exports : { ".": exports }) as Record<
    string,
    Exports
  >;
  if (entry in entries) return select(entries[entry]);
  const [[prefix, suffix] = []] = Object.keys(entries)
    .map((key) => key.split("*"))
    .filter(([prefix, suffix]) =>
      suffix !== undefined && entry.startsWith(prefix) && entry.endsWith(suffix)
    )
    .sort(([a, aEnd], [b, bEnd]) =>
      b.length - a.length || bEnd.length - aEnd.length
    );
  if (prefix === undefined) return;
  const matched = entry.slice(prefix.length, entry.length - suffix.length);
  return select(entries[`${prefix}*${suffix}`])?.replaceAll("*", matched);
}

function readManifest(
  url: URL,
): { type?: string; exports?: Exports; imports?: Exports } {
  return existsSync(url) ? JSON.parse(readFileSync(url, "utf8")) : {};
}

/** The package.json that a file belongs to. */
function manifestAbove(url: string): URL {
  for (let at = new URL("package.json", url);;) {
    const above = new URL("../package.json", at);
    if (existsSync(at) || above.href === at.href) return at;
    at = above;
  }
}

function manifestOf(name: string, parentURL: string): URL {
  try {
    return pathToFileURL(Module.findPackageJSON(name, parentURL)!);
  } catch (cause) {
    throw new Error(
      `Cannot find the package "${name}" that ${parentURL} imports; install it in a node_modules folder above that file`,
      { cause },
    );
  }
}

/** The URL of what `specifier`, a package or a `#` name, means in the module at `parentURL`. */
export function findImport(specifier: string, parentURL: string): string {
  const isOwn = specifier.startsWith("#");
  const manifest = isOwn
    ? manifestAbove(parentURL)
    : manifestOf(specifier.match(PACKAGE_NAME)![0], parentURL);
  const { exports = null, imports = null } = readManifest(manifest);
  const file = isOwn
    ? exportedFile(imports, specifier)
    : exportedFile(exports, specifier.replace(PACKAGE_NAME, "."));
  if (file !== undefined) {
    const isPackage = !/^\.|:/.test(file);
    return isPackage
      ? findImport(file, parentURL)
      : new URL(file, manifest).href;
  }
  // Without `exports` an import finds what `require` does; for a missing entry, that has the words.
  return pathToFileURL(Module.createRequire(parentURL).resolve(specifier)).href;
}

export function isCommonJs(url: string): boolean {
  return url.endsWith(".cjs") ||
    url.endsWith(".js") && readManifest(manifestAbove(url)).type !== "module";
}
