/** How to start this program again in a new process, on each runtime. */
import process from "node:process";
import { fileURLToPath } from "node:url";
import { isPermitted } from "./permissions.ts";

interface Hosts {
  readonly Deno?: { readonly build: { readonly standalone?: boolean } };
  readonly Bun?: { readonly main: string };
}

const DENO_PERMISSIONS = ["read", "write", "env", "run", "sys", "import"];

/** Where Bun mounts the files inside a compiled executable. */
const BUN_EMBEDDED = /^(\/\$bunfs\/|[A-Z]:[\\/]~BUN[\\/])/;

const { Deno: deno, Bun: bun } = globalThis as Hosts;
const isCompiled = deno?.build.standalone || BUN_EMBEDDED.test(bun?.main ?? "");

/**
 * The command line that runs the module `entry`, ready for its arguments. A
 * compiled executable has only one entry, and runs that. On Deno the new
 * process has the permissions that this one holds without limits, and may read
 * the package's own files, as its workers must.
 */
export function relaunchCommand(entry: URL): string[] {
  if (isCompiled) return [process.execPath];
  if (deno === undefined) return [process.execPath, fileURLToPath(entry)];

  const flags = DENO_PERMISSIONS
    .filter((name) => isPermitted(name))
    .map((name) => `--allow-${name}`);
  const root = new URL("../../", import.meta.url);
  if (root.protocol === "file:" && !flags.includes("--allow-read")) {
    flags.push(`--allow-read=${fileURLToPath(root).replaceAll(",", ",,")}`);
  }
  return [process.execPath, "run", "-q", "--no-prompt", ...flags, entry.href];
}

/** What a user would type to run `command` of `entry`: in a checkout, its task. */
export function commandLineFor(entry: URL, command: string): string {
  const inCheckout = !isCompiled && entry.protocol === "file:" &&
    entry.pathname.endsWith("/scripts/cli.ts") &&
    !entry.pathname.includes("/node_modules/");
  if (inCheckout && deno) return `deno task ${command}`;
  if (inCheckout && bun) return `bun run ${command}`;
  return [...relaunchCommand(entry), command]
    .map((word) => /^[\w@=:,./\\-]+$/.test(word) ? word : `"${word}"`)
    .join(" ");
}
