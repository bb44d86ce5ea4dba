/**
 * Changes what the imports of this thread resolve to. The explorer does so before it loads a case.
 *
 * On Bun and Node, `syncBuiltinESMExports` brings the named exports of `node:` modules up to date.
 * On Deno it does nothing, so there a hook serves a module that exports the replacements.
 */
import Module from "node:module";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { builtin } from "./builtin.ts";
import { NAMESPACE } from "./namespace.ts";
import { findPackageFile } from "./packages.ts";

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
const IS_PACKAGE = /^[@\w][^:]*$/;

/** The names that have been replaced in each `node:` module. */
const replaced = new Map<string, Set<string>>();
/** The source of each module under `SCHEME`. */
const sources = new Map<string, string>();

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
      if (
        IS_PACKAGE.test(specifier) &&
        url === URL.parse(specifier, parentURL)?.href
      ) url = packageUrl(specifier, parentURL);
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

/** The URL of a package in the `node_modules` above `parentURL`. */
function packageUrl(specifier: string, parentURL: string): string {
  const { path, isModule } = findPackageFile(specifier, parentURL);
  if (isModule) return pathToFileURL(path).href;
  // Outside the packages that it installed itself, Deno imports no CommonJS.
  const quoted = JSON.stringify(path);
  return defineModule(
    path,
    'import { createRequire } from "node:module"',
    `createRequire(${quoted})(${quoted})`,
    Object.keys(Object(Module.createRequire(path)(path))),
  );
}
