/**
 * Changes what the imports of this thread resolve to. The explorer does so before it loads a case.
 *
 * On Bun and Node, `syncBuiltinESMExports` brings the named exports of `node:` modules up to date.
 * On Deno it does nothing, so there a hook serves a module that exports the replacements.
 */
import Module from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { builtin } from "./builtin.ts";
import { NAMESPACE } from "./namespace.ts";
import { findImport, isCommonJs } from "./packages.ts";

interface BunApi {
  resolveSync(specifier: string, folder: string): string;
  plugin(plugin: {
    name: string;
    setup(build: { module(name: string, load: () => unknown): void }): void;
  }): void;
}

/** Modules by their specifiers. */
export type ModuleLoaders = Readonly<Record<string, () => Promise<object>>>;

const SCHEME = "quiesce-module:";
const IS_BARE = /^[@#\w][^:]*$/;

/** The names that have been replaced in each `node:` module. */
const replaced = new Map<string, Set<string>>();
/** The source of each module under `SCHEME`. */
const sources = new Map<string, string>();
/** The modules of the packages that Deno did not find by itself. */
const foreignFiles = new Set<string>();

/** Replaces exports of a `node:` module, for `require` and for imports that are yet to be made. */
export function replaceExports(name: `node:${string}`, exports: object): void {
  if (replaced.size === 0 && NAMESPACE?.name === "Deno") hookDeno();
  const names = replaced.get(name) ?? new Set();
  for (const [key, value] of Object.entries(exports)) {
    // Some cannot be replaced, such as those of node:zlib on Deno.
    if (
      Reflect.defineProperty(builtin(name)!, key, { value, writable: true })
    ) names.add(key);
  }
  replaced.set(name, names);
}

/** To be called after the last `replaceExports`, before a module that is to see them is loaded. */
export function syncExports(): void {
  Module.syncBuiltinESMExports();
}

/**
 * Lets the module at `url` import `modules` although none is installed beside it. Deno needs no
 * help: it resolves a specifier by the project that it was started in.
 */
export function provideModules(url: string, modules: ModuleLoaders): void {
  if (NAMESPACE?.name !== "Bun") return;
  const bun = NAMESPACE.api as unknown as BunApi;
  for (const [name, load] of Object.entries(modules)) {
    try {
      bun.resolveSync(name, dirname(fileURLToPath(url)));
    } catch {
      const contents = async () => ({
        exports: await load(),
        loader: "object",
      });
      bun.plugin({ name, setup: (build) => build.module(name, contents) });
    }
  }
}

function hookDeno(): void {
  Module.registerHooks?.({
    resolve(specifier, context, next) {
      const { parentURL = "", conditions } = context;
      if (!conditions.includes("import") || sources.has(parentURL)) {
        return next(specifier, context);
      }
      let { url } = next(specifier, context);
      // A package that Deno does not know is taken for a relative path.
      const isUnknown = IS_BARE.test(specifier) &&
        url === URL.parse(specifier, parentURL)?.href;
      if (isUnknown) url = findImport(specifier, parentURL);
      if (isUnknown || foreignFiles.has(parentURL)) url = foreignUrl(url);
      if (replaced.has(url)) url = withReplacements(url);
      return { url, shortCircuit: true };
    },
    load(url, context, next) {
      const source = sources.get(url);
      return source === undefined
        ? next(url, context)
        : { source, format: "module", shortCircuit: true };
    },
  });
}

/** Returns the URL of a new module that exports the object `expression`, and its `names`. */
function defineModule(
  id: string,
  imports: string,
  expression: string,
  names: Iterable<string>,
): string {
  const url = SCHEME + encodeURIComponent(id);
  const exports = [...names].filter((name) => name !== "default")
    .map((name) => JSON.stringify(name))
    .map((name, i) =>
      `const $${i} = all[${name}]; export { $${i} as ${name} };`
    );
  sources.set(
    url,
    `${imports}; const all = ${expression}; export default all; ${
      exports.join("")
    }`,
  );
  return url;
}

function withReplacements(name: string): string {
  return defineModule(
    name,
    `export * from "${name}"`,
    `process.getBuiltinModule("${name}")`,
    replaced.get(name)!,
  );
}

/** Where to import a file of such a package from: Deno would take CommonJS for a module. */
function foreignUrl(url: string): string {
  if (!url.startsWith("file:")) return url;
  foreignFiles.add(url);
  if (!isCommonJs(url)) return url;
  const quoted = JSON.stringify(fileURLToPath(url));
  const exports = Object(Module.createRequire(url)(fileURLToPath(url)));
  // A file with the syntax of a module is one, whatever its package says.
  if (
    exports[Symbol.toStringTag] === "Module" && !Object.isExtensible(exports)
  ) return url;
  return defineModule(
    url,
    'import { createRequire } from "node:module"',
    `createRequire(${quoted})(${quoted})`,
    Object.keys(exports),
  );
}
