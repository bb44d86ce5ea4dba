#!/usr/bin/env node
/** The `quiesce` executable of the npm package. It is JavaScript, so that any Node can start it. */
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { basename } from "node:path";
import process from "node:process";

const NOT_BUILT =
  `error: Quiesce was installed without its dist/ folder, which Node needs.
The package manager did not run the script that builds it. To build it:
  Bun:   bun pm trust @quiesce/quiesce
  npm:   remove the package, and install it again with --ignore-scripts=false
  other: see "If dist/ is missing" in the package's docs/install.md`;

const { bun, node } = process.versions;
const launcher = process.env.npm_execpath ?? "";

if (bun === undefined && /^bunx?(\.exe)?$/.test(basename(launcher))) {
  // Bun obeys the first line and starts Node, but `bunx quiesce bench` is meant to measure Bun.
  const child = spawn(launcher, process.argv.slice(1), {
    argv0: "bun",
    stdio: "inherit",
  });
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.on(signal, () => child.kill(signal));
  }
  child.on("exit", (code) => process.exit(code ?? 1));
} else if (parseInt(node) < 22) {
  console.error(
    `error: quiesce needs Node 22 or later, Bun or Deno; this is Node ${node}`,
  );
  process.exitCode = 2;
} else if (
  bun === undefined && !existsSync(new URL("../dist/mod.js", import.meta.url))
) {
  console.error(NOT_BUILT);
  process.exitCode = 2;
} else {
  await import("@quiesce/quiesce/cli");
}
