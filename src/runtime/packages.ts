/** Finds the file that an import of an npm package means, where Deno does not look for it. */
import { readFileSync } from "node:fs";
import Module from "node:module";
import { dirname, join } from "node:path";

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

/** The file that `exports` give for `entry`, such as `.` or `./sync`. */
export function exportedFile(
  exports: Exports,
  entry: string,
): string | undefined {
  const hasEntries = Object.keys(Object(exports))[0]?.startsWith(".");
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

function findManifest(name: string, parentURL: string): string {
  try {
    return Module.findPackageJSON(name, parentURL)!;
  } catch (cause) {
    throw new Error(
      `Cannot find the package "${name}" that ${parentURL} imports; install it in a node_modules folder above that file`,
      { cause },
    );
  }
}

export function findPackageFile(
  specifier: string,
  parentURL: string,
): { path: string; isModule: boolean } {
  const manifest = findManifest(specifier.match(PACKAGE_NAME)![0], parentURL);
  const { exports = null, type } = JSON.parse(readFileSync(manifest, "utf8"));
  const file = exportedFile(exports, specifier.replace(PACKAGE_NAME, "."));
  // Without `exports` an import finds what `require` does; for a missing entry, that has the words.
  const path = file === undefined
    ? Module.createRequire(parentURL).resolve(specifier)
    : join(dirname(manifest), file);
  const isModule = /\.m[jt]s$/.test(path) ||
    type === "module" && !path.endsWith(".cjs");
  return { path, isModule };
}
