/** How to start this program again in a new process, on each runtime. */
import process from "node:process";
import { fileURLToPath } from "node:url";

interface Hosts {
  readonly Deno?: {
    readonly build: { readonly standalone?: boolean };
    readonly permissions: {
      querySync(permission: { name: string }): { state: string };
    };
  };
  readonly Bun?: { readonly main: string };
}

const DENO_PERMISSIONS = ["read", "write", "env", "run", "sys", "import"];

/** Where Bun mounts the files inside a compiled executable. */
const BUN_EMBEDDED = /^(\/\$bunfs\/|[A-Z]:[\\/]~BUN[\\/])/;

/**
 * The command line that runs the module `entry`, ready for its arguments. A
 * compiled executable has only one entry, and runs that. On Deno the new
 * process has the permissions that this one holds without limits, and may read
 * the package's own files, as its workers must.
 */
export function relaunchCommand(entry: URL): string[] {
  const { Deno: deno, Bun: bun } = globalThis as Hosts;
  if (deno?.build.standalone || BUN_EMBEDDED.test(bun?.main ?? "")) {
    return [process.execPath];
  }
  if (deno === undefined) return [process.execPath, fileURLToPath(entry)];

  const flags = DENO_PERMISSIONS
    .filter((name) => deno.permissions.querySync({ name }).state === "granted")
    .map((name) => `--allow-${name}`);
  const root = new URL("../../", import.meta.url);
  if (root.protocol === "file:" && !flags.includes("--allow-read")) {
    flags.push(`--allow-read=${fileURLToPath(root).replaceAll(",", ",,")}`);
  }
  return [process.execPath, "run", "-q", "--no-prompt", ...flags, entry.href];
}
